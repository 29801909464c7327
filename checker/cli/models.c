#include "cli/models.h"

#include "check/user_model.h"
#include "cli/output.h"
#include "program/program.h"
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <link.h>
#include <sys/stat.h>
#include <unistd.h>

static bool read_at(int file, void *bytes, size_t size, uint64_t offset)
{
    return pread(file, bytes, size, (off_t)offset) == (ssize_t)size;
}

/* A position-independent executable has a shared object's type. It names an interpreter, or if static, has a flag. */
static bool is_executable_segment(int file, const ElfW(Phdr) * segment)
{
    ElfW(Dyn) entry;
    for (uint64_t at = 0; segment->p_type == PT_DYNAMIC && at < segment->p_filesz; at += sizeof entry) {
        if (!read_at(file, &entry, sizeof entry, segment->p_offset + at))
            break;
        if (entry.d_tag == DT_FLAGS_1 && (entry.d_un.d_val & DF_1_PIE))
            return true;
    }
    return segment->p_type == PT_INTERP;
}

static bool is_shared_object(const char *path)
{
    int file = open(path, O_RDONLY | O_CLOEXEC);
    ElfW(Ehdr) header;
    ElfW(Phdr) segment;
    bool shared = read_at(file, &header, sizeof header, 0) && memcmp(header.e_ident, ELFMAG, SELFMAG) == 0 &&
                  header.e_type == ET_DYN;
    for (size_t i = 0; shared && i < header.e_phnum; i++)
        shared = !read_at(file, &segment, sizeof segment, header.e_phoff + i * header.e_phentsize) ||
                 !is_executable_segment(file, &segment);
    if (file >= 0)
        close(file);
    return shared;
}

static bool load_shared_object(struct options *options)
{
    /* Without a slash, dlopen would search the system's folders and not this one. */
    const char *path = options->model_path;
    char local[PATH_MAX];
    (void)snprintf(local, sizeof local, "%s%s", strchr(path, '/') ? "" : "./", path);
    void *object = dlopen(local, RTLD_NOW | RTLD_LOCAL);
    if (!object)
        return complain("cannot load the model: %s", dlerror());
    const glv_model *model = options->check.user_model = dlsym(object, "glv_user_model");
    const char *defect = model ? glv_user_model_defect(model) : "it does not define glv_user_model; see <glv/model.h>";
    return !defect || complain("%s: the model cannot be used: %s", path, defect);
}

bool load_model(struct options *options)
{
    const char *path = options->model_path, *ending = strrchr(path, '.');
    struct stat file;
    char reason[128];
    if (stat(path, &file) != 0)
        return complain("cannot load the model: %s: %s", path, strerror_r(errno, reason, sizeof reason));
    if (!S_ISREG(file.st_mode))
        return complain("cannot load the model: %s is not a file", path);
    bool runnable = access(path, X_OK) == 0;
    if (is_shared_object(path) || (!runnable && ending && strcmp(ending, ".so") == 0))
        return load_shared_object(options);
    options->runs_program = true;
    return runnable ||
           complain(
               "cannot load the model: %s is no shared object; if it is a program, make it executable with chmod +x",
               path);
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

static bool write_models(const struct model *const *models, struct pool *pool)
{
    struct text text = text_of(pool);
    for (; *models; models++)
        write_model(*models, &text);
    if (!text.length || text.failed)
        return complain("out of memory");
    printf("%s\n(x) takes an argument, in ival; * has no weak form\n", text.bytes);
    return true;
}

static bool list_program(const char *path, struct pool *pool)
{
    struct program *program = glv_program_start(path, pool->budget);
    const struct program_failure *failure = program ? glv_program_failure(program) : NULL;
    bool listed = false;
    if (failure && failure->fault.stop == STOP_NONE) {
        complain("%s", failure->fault.message);
        (void)fputs(failure->details, stderr);
    } else if (failure) {
        complain("the model gave no first line: out of time or memory");
    } else {
        listed = write_models((const struct model *[]){program ? glv_program_model(program) : NULL, NULL}, pool);
    }
    glv_program_free(program);
    return listed;
}

bool list_models(const struct options *options)
{
    double timeout = options->check.timeout;
    struct budget budget = {.deadline = timeout > 0 && timeout < INT32_MAX ? glv_now() + (int64_t)(timeout * 1e9) : 0};
    struct pool pool = pool_of(&budget);
    const glv_model *user = options->check.user_model;
    const struct model *const own[] = {user ? glv_user_model_adapt(user, &pool) : NULL, NULL};
    bool listed =
        options->runs_program ? list_program(options->model_path, &pool) : write_models(user ? own : glv_models, &pool);
    glv_pool_release(&pool);
    return listed;
}
