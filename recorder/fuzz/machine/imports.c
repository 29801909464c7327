#include "machine/imports.h"

#include <dlfcn.h>
#include <errno.h>
#include <fnmatch.h>
#include <string.h>

enum { MAX_LIBRARIES = 8 };

static struct linked_library libraries[MAX_LIBRARIES + 1];
static const char *latest;

static bool matches_any(const char *text, const char *const *patterns)
{
    while (*patterns && fnmatch(*patterns, text, 0) != 0)
        patterns++;
    return *patterns;
}

/* NULL for the language's own libraries, some of whose functions are linked statically. */
static const char *library_of(const char *function)
{
    static const char *const own_files[] = {
        "libc.so*",      "libm.so*",     "libpthread.so*", "libdl.so*",   "librt.so*",
        "libstdc++.so*", "libgcc_s.so*", "ld-linux*",      "linux-vdso*", NULL};
    static const char *const own_functions[] = {"_ZNSt*", "_ZNKSt*",        "_ZSt*",         "__cxa_*", "__*[sdxt]c3",
                                                "_ZTH*",  "pthread_atfork", "at_quick_exit", NULL};
    Dl_info found;
    const void *address = dlsym(RTLD_NEXT, function);
    if (!address || !dladdr(address, &found))
        return matches_any(function, own_functions) ? NULL : "a static library or object file";
    const char *file = strrchr(found.dli_fname, '/') ? strrchr(found.dli_fname, '/') + 1 : found.dli_fname;
    return matches_any(file, own_files) ? NULL : file;
}

void glv_fuzz_import_called(struct import *import)
{
    latest = import->name;
    if (import->known || glv_fuzz_now.phase != PHASE_CONCURRENT)
        return;
    import->known = true;
    const int own_errno = errno;
    const char *file = library_of(import->name);
    errno = own_errno;
    for (size_t i = 0; file && i < MAX_LIBRARIES; i++) {
        if (!libraries[i].file)
            libraries[i] = (struct linked_library){file, import->name};
        if (strcmp(libraries[i].file, file) == 0)
            return;
    }
}

const char *glv_fuzz_latest_import(void)
{
    return latest;
}

const struct linked_library *glv_fuzz_linked_libraries(void)
{
    return libraries;
}
