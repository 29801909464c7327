/* The processes of several files in one history. */
#include "history/builder.h"

void glv_builder_next_file(struct builder *builder)
{
    struct names *names = &builder->process_numbers;
    glv_free(&builder->scratch, names->numbers.slots);
    names->numbers = (struct table){0};
    memset(names->cache, 0, sizeof names->cache);
}

/* For each named process that has an event, the place of its first; otherwise 0. NULL if memory is refused. */
static uint64_t *find_places(struct builder *builder)
{
    uint64_t *places = NEW_ZEROED(&builder->scratch, uint64_t, builder->history->process_names.count);
    for (size_t i = 0; places && i < builder->count; i++) {
        uint32_t process = builder->events[i].proc;
        if (process != NONE && !places[process])
            places[process] = glv_history_place(builder->history, builder->ids[i]);
    }
    return places;
}

/* "0 of b.jsonl". The path starts after the last slash that all the paths share. */
static atom qualified(struct history *history, atom name, uint64_t place, size_t shared, struct pool *pool)
{
    struct text text = text_of(pool);
    if (glv_atom_type(&history->values, name) == GLV_STRING)
        glv_text_bytes(&text, glv_atom_string(&history->values, name), glv_atom_length(&history->values, name));
    else
        glv_text_atom(&text, &history->values, name);
    glv_text_format(&text, " of %s", history->files[place >> LINE_BITS] + shared);
    name = text.failed ? ATOM_NONE : glv_intern_string(&history->values, text.bytes, text.length);
    glv_free(pool, text.bytes);
    return name;
}

bool glv_builder_qualify_processes(struct builder *builder)
{
    struct history *history = builder->history;
    atom *names = history->process_names.at;
    uint64_t *places = find_places(builder);
    if (!places)
        return no_memory(builder->fault);
    struct table files = {0}; /* by name */
    bool ambiguous = false;
    size_t shared = strlen(*history->files);
    for (size_t i = 0; i < history->process_names.count; i++) {
        uint32_t *file = places[i] ? glv_table_at(&builder->scratch, &files, names[i]) : NULL;
        if (places[i] && !file)
            return no_memory(builder->fault);
        if (!file)
            continue;
        ambiguous |= *file != NONE && *file != places[i] >> LINE_BITS;
        *file = (uint32_t)(places[i] >> LINE_BITS);
        while (shared &&
               ((*history->files)[shared - 1] != '/' || strncmp(*history->files, history->files[*file], shared) != 0))
            shared--;
    }
    for (size_t i = 0; ambiguous && i < history->process_names.count; i++) {
        if (places[i] && (names[i] = qualified(history, names[i], places[i], shared, &builder->scratch)) == ATOM_NONE)
            return no_memory(builder->fault);
    }
    return true;
}
