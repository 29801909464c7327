#include "driver/suppressions.h"

#include "driver/symbols.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

extern const char *__tsan_default_suppressions(void) __attribute__((weak, visibility("default")));

static struct suppression {
    const char *pattern;
    bool top_only;
} * suppressions;
static size_t count, capacity;

/* A pattern may start anywhere in the text, unless it starts with ^. $ is the end, and * is anything. */
static bool matches_here(const char *pattern, const char *text)
{
    for (; *pattern && *pattern != '*' && *pattern != '$'; pattern++, text++)
        if (*pattern != *text)
            return false;
    if (*pattern != '*')
        return !*pattern || !*text;
    for (; !matches_here(pattern + 1, text); text++)
        if (!*text)
            return false;
    return true;
}

static bool matches(const char *pattern, const char *text)
{
    if (*pattern == '^')
        return matches_here(pattern + 1, text);
    for (; *text; text++)
        if (matches_here(pattern, text))
            return true;
    return false;
}

static bool is_suppressed(code_site site)
{
    struct frame frames[MAX_FRAMES];
    const size_t depth = glv_fuzz_frames_of(site, frames);
    for (const struct suppression *rule = suppressions; rule < suppressions + count; rule++)
        for (size_t i = 0; i < depth && (i == 0 || !rule->top_only); i++)
            if (matches(rule->pattern, frames[i].function) || matches(rule->pattern, frames[i].path))
                return true;
    return false;
}

static char *trim(char *text)
{
    static const char blanks[] = " \t\r";
    text += strspn(text, blanks);
    for (size_t size = strlen(text); size > 0 && strchr(blanks, text[size - 1]);)
        text[--size] = '\0';
    return text;
}

/* The other kinds are about reports that the fuzzer does not make. */
static bool is_other_kind(const char *kind)
{
    static const char *const kinds[] = {"thread", "mutex", "signal", "deadlock", "called_from_lib"};
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++)
        if (strcmp(kind, kinds[i]) == 0)
            return true;
    return false;
}

static char *copy_of(const char *text)
{
    char *copy = strdup(text);
    if (!copy)
        glv_fuzz_die("out of memory");
    return copy;
}

static void parse(const char *text, const char *origin)
{
    char *copy = copy_of(text), *rest = copy;
    for (unsigned number = 1; rest; number++) {
        char *pattern = trim(strsep(&rest, "\n"));
        if (!*pattern || *pattern == '#')
            continue;
        const char *kind = strsep(&pattern, ":");
        const bool top_only = strcmp(kind, "race_top") == 0, is_race = top_only || strcmp(kind, "race") == 0;
        if (!pattern || !*(pattern = trim(pattern)) || !(is_race || is_other_kind(kind)))
            glv_fuzz_die("%s:%u: a suppression is `race:NAME` or `race_top:NAME`, with a function or a file for NAME",
                         origin, number);
        if (!is_race)
            continue;
        suppressions = glv_fuzz_reserve(suppressions, count, &capacity, sizeof *suppressions);
        suppressions[count++] = (struct suppression){copy_of(pattern), top_only};
    }
    free(copy);
}

/* Options are parted by blanks, commas or colons, and a value may be quoted. NULL if there is no such option. */
static char *path_in(const char *options)
{
    static const char name[] = "suppressions=", separators[] = " ,:\t\n";
    for (const char *at = options; at && (at = strstr(at, name)); at++) {
        if (at != options && !strchr(separators, at[-1]))
            continue;
        const char *value = at + strlen(name);
        const bool quoted = *value == '"' || *value == '\'';
        return strndup(value + quoted, strcspn(value + quoted, quoted ? (const char[]){*value, '\0'} : separators));
    }
    return NULL;
}

static void read_file(const char *path)
{
    char *text = NULL;
    size_t room = 0;
    FILE *file = fopen(path, "r");
    const ssize_t size = file ? getdelim(&text, &room, '\0', file) : -1;
    if (!file || ferror(file))
        glv_fuzz_die("cannot read the suppressions in %s: %s", path, strerror(errno));
    fclose(file);
    if (size > 0)
        parse(text, path);
    free(text);
}

void glv_fuzz_load_suppressions(void)
{
    if (__tsan_default_suppressions)
        parse(__tsan_default_suppressions(), "__tsan_default_suppressions()");
    char *path = path_in(getenv("TSAN_OPTIONS"));
    if (path && *path)
        read_file(path);
    free(path);
    if (count == 0)
        return;
    if (!glv_fuzz_has_symbols())
        glv_fuzz_die("suppressions need llvm-addr2line or addr2line on the PATH (Debian: llvm or binutils)");
    glv_fuzz_trace_sites(is_suppressed);
}
