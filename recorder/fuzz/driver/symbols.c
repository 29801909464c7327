/* Fuzzers are linked at a fixed address, so a site is an address in the file too. */
#include "driver/symbols.h"

#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MAX_FRAMES = 3, LINE_SIZE = 4096 };

static FILE *questions, *answers;

static bool spawn(const char *program, int input, int output)
{
    char name[32], flags[] = "-afie", self[32];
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

static bool read_line(char line[LINE_SIZE])
{
    if (!fgets(line, LINE_SIZE, answers))
        return false;
    line[strcspn(line, "\n")] = '\0';
    return true;
}

/* An answer is the address, and two lines for each frame. A second question, about address 0, shows where it ends.
 * Returns how many frames it printed. */
static unsigned print_frames(FILE *out, code_site site)
{
    char function[LINE_SIZE], place[LINE_SIZE];
    fprintf(questions, "0x%" PRIxPTR "\n0x0\n", site - 1);
    if (fflush(questions) != 0 || !read_line(place))
        return 0;
    unsigned frames = 0;
    while (read_line(function) && strncmp(function, "0x", 2) != 0 && read_line(place)) {
        char *name = strrchr(place, '/') ? strrchr(place, '/') + 1 : place;
        char *discriminator = strstr(name, " (discriminator");
        if (discriminator)
            *discriminator = '\0';
        if (*name != '?' && frames < MAX_FRAMES)
            fprintf(out, frames++ ? ", from %s in %s" : "%s in %s", name, function);
    }
    if (read_line(function))
        read_line(place);
    return frames;
}

void glv_fuzz_print_site(FILE *out, code_site site)
{
    static bool started;
    if (!started)
        start();
    started = true;
    if (!questions || !answers || print_frames(out, site) == 0)
        fprintf(out, "address 0x%" PRIxPTR, site - 1);
}
