#include "search/reorder/slide.h"

/* Tuned on simulated runs. */
enum {
    COLD = 6,        /* each unit of cost makes a place 2^COLD times less likely */
    PAIRED = 80,     /* percent of the moves that look for a partner */
    KIN_BROWSED = 4, /* for one, on each side */
    PUSHES = 15,     /* percent of the calls in the way that are pushed along */
    PATIENCE = 128,  /* places without a gain after which a slide may end */
    MAX_JOLT = 16
};

/* Neighbours that move as one, from `rear` towards a side. */
struct train {
    const struct mark *rear;
    enum side side;
    uint32_t length;
};

static uint32_t place_of(struct train train, uint32_t car)
{
    return train.side == FORTH ? train.rear->place + car : train.rear->place - car;
}

/* The mark so far from the rear, in the train or ahead of it. NULL past the end of those that can move. */
static const struct mark *car_of(const struct tape *tape, struct train train, uint32_t car)
{
    uint32_t place = place_of(train, car);
    return place >= tape->fixed && place < tape->count ? mark_at(tape, place) : NULL;
}

/* Whether that mark belongs to the same call as the one before it. */
static bool is_coupled(const struct tape *tape, struct train train, uint32_t car)
{
    const struct mark *mark = car_of(tape, train, car);
    return mark && mark->event == mark_at(tape, place_of(train, car - 1))->event;
}

/* All of the mark's call. */
static struct train train_of(const struct tape *tape, const struct mark *mark, enum side side)
{
    struct train train = {mark, side == FORTH ? BACK : FORTH, 1};
    while (is_coupled(tape, train, 1))
        train.rear = car_of(tape, train, 1);
    train.side = side;
    while (is_coupled(tape, train, train.length))
        train.length++;
    return train;
}

static bool is_alone(const struct tape *tape, const struct mark *mark)
{
    return train_of(tape, mark, FORTH).length == 1;
}

static bool can_pass(struct tape *tape, struct train train, const struct mark *other)
{
    uint32_t car = 0;
    while (car < train.length && can_cross(mark_at(tape, place_of(train, car)), other))
        car++;
    tape->work += car / 4;
    return car == train.length;
}

static void consider(struct slider *slider)
{
    int64_t cost = slider->tape.cost;
    uint32_t bits = draw(slider, UINT32_MAX);
    int64_t score = (cost * COLD - __builtin_clz(bits | 1)) * 256 + (bits & 255);
    if (score < slider->best) {
        slider->best = score;
        slider->kept = slider->length;
    }
    if (cost < slider->least) {
        slider->least = cost;
        slider->gained = slider->length;
    }
}

static void pass(struct slider *slider, struct train train)
{
    uint32_t place = place_of(train, train.length) - (train.side == FORTH);
    for (uint32_t car = 0; car < train.length; car++) {
        slider->trail[slider->length] = train.side == FORTH ? place - car : place + car;
        glv_tape_swap(&slider->tape, slider->trail[slider->length++]);
    }
}

/* Runs until `stop` is just ahead, or something else that it cannot pass. Now and then it pushes that along. */
static void run(struct slider *slider, struct train train, const struct mark *stop)
{
    struct tape *tape = &slider->tape;
    while (slider->length + train.length <= slider->room &&
           (stop || slider->length - slider->gained <= slider->patience * train.length)) {
        const struct mark *ahead = car_of(tape, train, train.length);
        if (!ahead || ahead == stop)
            return;
        bool more = is_coupled(tape, train, train.length + 1);
        if (can_pass(tape, train, ahead)) {
            pass(slider, train);
            if (!more)
                consider(slider);
        } else if (more || draw(slider, 100) < PUSHES) {
            train.length++;
        } else {
            return;
        }
    }
}

/* For an add, a take or a peek of its value that it could stand next to, and the reverse. NULL if none is near. */
static const struct mark *draw_partner(struct slider *slider, const struct mark *mark)
{
    const struct mark *marks = slider->tape.marks;
    for (uint32_t side = draw(slider, 2), turn = 0; turn < 2; turn++, side = !side) {
        uint32_t at = mark->kin[side];
        for (int i = 0; i < KIN_BROWSED && at != NONE; i++, at = marks[at].kin[side])
            if (at >= slider->tape.fixed && (marks[at].act == ACT_ADD) != (mark->act == ACT_ADD) &&
                marks[at].rtime >= mark->stime && mark->rtime >= marks[at].stime && draw(slider, 4) > 0 &&
                is_alone(&slider->tape, &marks[at]))
                return &marks[at];
    }
    return NULL;
}

static void approach(struct slider *slider, const struct mark *mark, const struct mark *other)
{
    run(slider, (struct train){mark, mark->place < other->place ? FORTH : BACK, 1}, other);
}

/* An add followed at once by its take is in nobody's way, so together they get to places that neither would alone. */
static void run_pair(struct slider *slider, const struct mark *mark, const struct mark *partner)
{
    const struct mark *add = mark->act == ACT_ADD ? mark : partner, *take = mark->act == ACT_ADD ? partner : mark;
    approach(slider, mark, partner);
    approach(slider, partner, mark);
    if (take->place + 1 == add->place && can_cross(take, add) && slider->length < slider->room) {
        pass(slider, (struct train){take, FORTH, 1});
        consider(slider);
    }
    slider->gained = slider->length;
    if (add->place + 1 == take->place)
        run(slider, draw(slider, 2) ? (struct train){add, FORTH, 2} : (struct train){take, BACK, 2}, NULL);
}

static void begin(struct slider *slider, uint32_t patience)
{
    slider->length = slider->kept = slider->gained = 0;
    slider->best = slider->least = INT64_MAX;
    slider->patience = patience;
    slider->tape.work += 2;
}

static void finish(struct slider *slider)
{
    while (slider->length > slider->kept)
        glv_tape_swap(&slider->tape, slider->trail[--slider->length]);
}

void glv_slide(struct slider *slider, struct mark *mark)
{
    begin(slider, PATIENCE * draw_scale(slider));
    consider(slider);
    struct train train = train_of(&slider->tape, mark, draw(slider, 2) ? FORTH : BACK);
    const struct mark *partner = train.length == 1 && draw(slider, 100) < PAIRED ? draw_partner(slider, mark) : NULL;
    if (partner)
        run_pair(slider, mark, partner);
    else
        run(slider, train, NULL);
    finish(slider);
}

void glv_jolt(struct slider *slider, struct mark *mark)
{
    begin(slider, draw(slider, MAX_JOLT));
    run(slider, train_of(&slider->tape, mark, draw(slider, 2) ? FORTH : BACK), NULL);
    finish(slider);
}
