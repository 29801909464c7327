#include "cli/models.h"

#include "check/user_model.h"
#include "cli/output.h"
#include <dlfcn.h>
#include <limits.h>

const glv_model *load_model(const char *path)
{
    /* Without a slash, dlopen would search the system's folders and not this one. */
    char local[PATH_MAX];
    (void)snprintf(local, sizeof local, "%s%s", strchr(path, '/') ? "" : "./", path);
    void *object = dlopen(local, RTLD_NOW | RTLD_LOCAL);
    if (!object) {
        complain("cannot load the model: %s", dlerror());
        return NULL;
    }
    const glv_model *model = dlsym(object, "glv_user_model");
    const char *defect = model ? glv_user_model_defect(model) : "it does not define glv_user_model; see <glv/model.h>";
    if (defect)
        complain("%s: the model cannot be used: %s", path, defect);
    return defect ? NULL : model;
}

static void write_methods(const struct model *model, bool updates, struct text *text)
{
    const char *separator = updates ? "  updates: " : "  queries: ";
    bool any = false;
    for (const struct method *method = model->methods; method->name; method++) {
        if (((method->flags & METHOD_UPDATE) != 0) != updates)
            continue;
        glv_text_add(text, any ? ", " : separator);
        glv_text_escaped(text, method->name, strlen(method->name));
        glv_text_add(text, method->argument != FORM_NONE ? "(x)" : "");
        glv_text_add(text, method->flags & METHOD_STRONG_ONLY ? "*" : "");
        any = true;
    }
    glv_text_add(text, any ? "\n" : "");
}

static void write_model(const struct model *model, struct text *text)
{
    glv_text_escaped(text, model->name, strlen(model->name));
    if (model->alias)
        glv_text_format(text, " (also %s)", model->alias);
    glv_text_add(text, "\n");
    write_methods(widest(model), true, text);
    write_methods(widest(model), false, text);
}

bool list_models(const glv_model *user)
{
    struct budget budget = {0};
    struct pool pool = pool_of(&budget);
    struct text text = text_of(&pool);
    const struct model *const own[] = {user ? glv_user_model_adapt(user, &pool) : NULL, NULL};
    for (const struct model *const *model = user ? own : glv_models; *model; model++)
        write_model(*model, &text);
    bool listed = text.length && !text.failed;
    if (listed)
        printf("%s\n(x) takes an argument, in ival; * has no weak form\n", text.bytes);
    glv_pool_release(&pool);
    return listed || complain("out of memory");
}
