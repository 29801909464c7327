/* Fuzzers are linked at a fixed address, so a site is an address in the file too. */
#include "driver/symbols.h"

#include <fcntl.h>
#include <inttypes.h>
#include <search.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { SHOWN_FRAMES = 3 };

/* What addr2line has said of one address: a frame, and those that it was inlined into. */
struct answer {
    uintptr_t address;
    size_t count, capacity;
    struct frame *frames;
};

static FILE *questions, *answers;
static void *known; /* a tree of answers */

static bool spawn(const char *program, int input, int output)
{
    char name[32], flags[] = "-aCfie", self[32];
    snprintf(name, sizeof name, "%s", program);
    snprintf(self, sizeof self, "/proc/%d/exe", (int)getpid());
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    pid_t child;
    const int error = posix_spawnp(&child, name, &actions, NULL, (char *[]){name, flags, self, NULL}, environ);
    posix_spawn_file_actions_destroy(&actions);
    return !error;
}

/* The child ends when this process does, and closes its input. */
static void start(void)
{
    int to[2], from[2];
    if (pipe2(to, O_CLOEXEC) != 0 || pipe2(from, O_CLOEXEC) != 0)
        return;
    signal(SIGPIPE, SIG_IGN);
    if (spawn("llvm-addr2line", to[0], from[1]) || spawn("addr2line", to[0], from[1])) {
        questions = fdopen(to[1], "w");
        answers = fdopen(from[0], "r");
    }
    close(to[0]);
    close(from[1]);
}

bool glv_fuzz_has_symbols(void)
{
    static bool started;
    if (!started)
        start();
    started = true;
    return questions && answers;
}

/* The caller frees it. NULL at the end. */
static char *read_line(void)
{
    char *line = NULL;
    size_t room = 0;
    if (getline(&line, &room, answers) < 0) {
        free(line);
        return NULL;
    }
    line[strcspn(line, "\n")] = '\0';
    return line;
}

/* A reply is the address, and two lines for each frame. A second question, about address 0, shows where it ends. */
static void ask(struct answer *answer)
{
    fprintf(questions, "0x%" PRIxPTR "\n0x0\n", answer->address - 1);
    if (fflush(questions) != 0)
        return;
    free(read_line());
    char *function, *place;
    while ((function = read_line()) && strncmp(function, "0x", 2) != 0 && (place = read_line())) {
        char *colon = strrchr(place, ':');
        if (colon)
            *colon = '\0';
        char *suffix = strstr(function, " (.") ? strstr(function, " (.") : strstr(function, " [clone .");
        if (suffix) /* see FATE_SET_APART in instrument/module.c */
            *suffix = '\0';
        answer->frames = glv_fuzz_reserve(answer->frames, answer->count, &answer->capacity, sizeof *answer->frames);
        answer->frames[answer->count++] = (struct frame){function, place, colon ? strtoul(colon + 1, NULL, 10) : 0};
    }
    free(function);
    free(read_line());
    free(read_line());
}

static int compare_answers(const void *a, const void *b)
{
    const uintptr_t first = ((const struct answer *)a)->address, second = ((const struct answer *)b)->address;
    return (first > second) - (first < second);
}

static const struct answer *answer_for(uintptr_t address)
{
    struct answer **found = tfind(&(struct answer){.address = address}, &known, compare_answers);
    if (found)
        return *found;
    struct answer *answer = malloc(sizeof *answer);
    if (answer)
        *answer = (struct answer){.address = address};
    if (!answer || !tsearch(answer, &known, compare_answers))
        glv_fuzz_die("out of memory");
    if (glv_fuzz_has_symbols())
        ask(answer);
    return answer;
}

/* The stack ends in the fuzzer's own code, which may have no debug information. */
size_t glv_fuzz_frames_of(code_site site, struct frame frames[MAX_FRAMES])
{
    size_t count = 0;
    for (const uint32_t *address = glv_fuzz_stack_of(site); *address; address++) {
        const struct answer *answer = answer_for(*address);
        for (const struct frame *frame = answer->frames; frame < answer->frames + answer->count; frame++) {
            if (count == MAX_FRAMES || frame->path[0] == '?' || strstr(frame->path, "recorder/fuzz/") ||
                (count > 0 && frame->line == 0 && !strchr(frame->path, '/')))
                return count;
            frames[count++] = *frame;
        }
    }
    return count;
}

static bool is_standard(const struct frame *frame)
{
    return strstr(frame->path, "/c++/") || strstr(frame->path, "/lib/clang/");
}

/* Leaves out a C++ function's parameters and template arguments, and the return type that a template's name has. */
static void print_function(FILE *out, const char *name)
{
    static const char anonymous[] = "(anonymous namespace)::";
    char text[256];
    size_t size = 0;
    for (unsigned depth = 0; *name && size + 1 < sizeof text; name++) {
        const bool after_operator = size >= 8 && memcmp(text + size - 8, "operator", 8) == 0;
        if (strncmp(name, anonymous, strlen(anonymous)) == 0) {
            name += strlen(anonymous) - 1;
        } else if (depth == 0 && after_operator) {
            const size_t length = 1 + strcspn(name + 1, "(");
            size += (size_t)snprintf(text + size, sizeof text - size, "%.*s", (int)length, name);
            break;
        } else if (*name == '<' || *name == '(') {
            depth++;
        } else if (depth > 0) {
            depth -= *name == '>' || *name == ')';
        } else if (strncmp(name, " const", 6) == 0 && size > 0 && name[-1] == ')') {
            name += 5;
        } else if (*name == ' ' && name[1] != '&') {
            size = 0;
        } else if (*name != ' ' && *name != '&') {
            text[size++] = *name;
        }
    }
    fprintf(out, "%.*s", (int)(size < sizeof text ? size : sizeof text - 1), text);
}

void glv_fuzz_print_site(FILE *out, code_site site)
{
    struct frame frames[MAX_FRAMES];
    const size_t count = glv_fuzz_frames_of(site, frames);
    bool any_own = false;
    for (size_t i = 0; i < count; i++)
        any_own |= !is_standard(&frames[i]);
    unsigned shown = 0;
    for (const struct frame *frame = frames; frame < frames + count && shown < SHOWN_FRAMES; frame++) {
        if (any_own && is_standard(frame))
            continue;
        const char *slash = strrchr(frame->path, '/');
        fprintf(out, "%s%s:%lu in ", shown++ ? ", from " : "", slash ? slash + 1 : frame->path, frame->line);
        print_function(out, frame->function);
    }
    if (shown == 0)
        fprintf(out, "address 0x%" PRIxPTR, address_of(site) - 1);
}
