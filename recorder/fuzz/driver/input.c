#include "driver/input.h"

#include "driver/subject.h"

enum { PAUSE_MARK = 0x80, FIRST_WEAKNESS_MARK };

static uint8_t positive(uint8_t byte)
{
    return byte ? byte : 1;
}

static void amend_call(struct planned_call *call, const uint8_t record[INPUT_RECORD])
{
    const uint32_t bits = (uint32_t)(record[1] | record[2] << 8 | record[3] << 16);
    if (record[0] >= FIRST_WEAKNESS_MARK && record[0] < FIRST_WEAKNESS_MARK + WEAKNESSES)
        call->weaknesses[record[0] - FIRST_WEAKNESS_MARK] = bits;
    else if (call->pause_count < MAX_PAUSES)
        call->pauses[call->pause_count++] = (struct pause){(uint16_t)bits, record[3]};
}

void glv_fuzz_decode_plan(struct plan *plan, const uint8_t *bytes, size_t size)
{
    plan->choices = size >= INPUT_HEADER ? bytes[0] & CHOICES : 0;
    plan->seed = size >= INPUT_HEADER ? bytes[1] : 0;
    plan->count = 0;
    for (size_t offset = INPUT_HEADER; offset + INPUT_RECORD <= size; offset += INPUT_RECORD) {
        const uint8_t *record = bytes + offset;
        if (record[0] < PAUSE_MARK) {
            if (plan->count == glv_fuzz_studied.calls)
                break;
            plan->calls[plan->count++] =
                (struct planned_call){.thread = (uint8_t)(record[0] % glv_fuzz_studied.threads),
                                      .method = (uint8_t)(record[1] % glv_fuzz_studied.methods),
                                      .numbers = {positive(record[2]), positive(record[3])}};
        } else if (plan->count > 0) {
            amend_call(&plan->calls[plan->count - 1], record);
        }
    }
    glv_fuzz_fit_plan(plan);
}

static void put(uint8_t *bytes, size_t *size, size_t room, const uint8_t record[INPUT_RECORD])
{
    if (*size + INPUT_RECORD > room)
        return;
    memcpy(bytes + *size, record, INPUT_RECORD);
    *size += INPUT_RECORD;
}

static void put_bits(uint8_t *bytes, size_t *size, size_t room, uint8_t mark, uint32_t bits)
{
    if (bits)
        put(bytes, size, room, (uint8_t[]){mark, (uint8_t)bits, (uint8_t)(bits >> 8), (uint8_t)(bits >> 16)});
}

size_t glv_fuzz_encode_plan(const struct plan *plan, uint8_t *bytes, size_t room)
{
    if (room < INPUT_HEADER)
        return 0;
    bytes[0] = plan->choices;
    bytes[1] = plan->seed;
    size_t size = INPUT_HEADER;
    for (const struct planned_call *call = plan->calls; call < plan->calls + plan->count; call++) {
        put(bytes, &size, room, (uint8_t[]){call->thread, call->method, call->numbers[0], call->numbers[1]});
        for (const struct pause *pause = call->pauses; pause < call->pauses + call->pause_count; pause++)
            put(bytes, &size, room,
                (uint8_t[]){PAUSE_MARK, (uint8_t)pause->step, (uint8_t)(pause->step >> 8), pause->delay});
        for (enum weakness kind = 0; kind < WEAKNESSES; kind++)
            put_bits(bytes, &size, room, (uint8_t)(FIRST_WEAKNESS_MARK + kind), call->weaknesses[kind]);
    }
    return size;
}
