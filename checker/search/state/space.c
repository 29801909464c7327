#include "search/state/space.h"

#include "models/word.h"

struct space *glv_space(const struct object *object, struct arena *arena)
{
    const struct model *model = object->model;
    struct space base = {object, .arena = arena};
    if (model->shape == SHAPE_TEXT)
        return glv_string_space(base);
    if (model->shape == SHAPE_CELLS)
        return glv_keyed_space(base);
    if (model->shape == SHAPE_COLLECTION)
        return glv_collection_space(base);
    bool is_word = model->copy == glv_word_copy && !model->option && !model->merge && !model->find_pure;
    return is_word ? glv_word_space(base) : glv_copying_space(base);
}
