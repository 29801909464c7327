/* Files as people save them, and pipes as they behave. */
#include "expect.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <uchar.h>
#include <unistd.h>

#define TRACE "{\"type\":\"write\",\"ival\":\"é😀\",\"stime\":1,\"rtime\":2}\r\n"
#define SUMMARY "'default' register: 0 su write('é😀')"

static struct outcome outcome_of_first(struct bytes bytes, size_t length)
{
    return outcome_of_bytes(bytes.at, length, PLAIN, NULL);
}

static struct bytes utf16(bool big_endian, bool marked)
{
    struct bytes bytes = {0};
    for (const char16_t *unit = &u"\ufeff" TRACE[!marked]; *unit; unit++) {
        char pair[] = {(char)(*unit >> 8 * big_endian), (char)(*unit >> 8 * !big_endian)};
        add_bytes(&bytes, pair, 2);
    }
    return bytes;
}

CASE(utf16_is_decoded)
{
    for (int form = 0; form < 4; form++) {
        struct bytes text = utf16(form & 1, form & 2);
        struct bytes packed = {0};
        add_gzipped(&packed, text.at, text.length);
        assert_summary(outcome_of_first(text, text.length), SUMMARY);
        assert_summary(outcome_of_first(packed, packed.length), SUMMARY);
        assert_refusal(outcome_of_first(text, text.length - 1), 1, "UTF-16 text is cut short");
        memset(text.at + 20, 0xdc, 2);
        assert_refusal(outcome_of_first(text, text.length), 1, "not valid UTF-16");
        free(text.at);
        free(packed.at);
    }
}

CASE(gzip_may_have_members_but_no_damage)
{
    struct bytes packed = {0};
    add_gzipped(&packed, TRACE, 25);
    add_gzipped(&packed, "", 0);
    size_t last = packed.length;
    add_gzipped(&packed, &TRACE[25], strlen(TRACE) - 25);
    size_t whole = packed.length;
    add_repeated(&packed, 0, 100);
    assert_summary(outcome_of_first(packed, whole), SUMMARY);
    assert_summary(outcome_of_first(packed, packed.length), SUMMARY);
    for (size_t length = 2; length < whole; length++) {
        struct outcome outcome = outcome_of_first(packed, length);
        assert_refusal(outcome, outcome.fault.line, length > last ? "the gzip stream is cut short" : "cut short");
    }
    add_format(&packed, "trailing text");
    assert_refusal(outcome_of_first(packed, packed.length), 2, "the gzip stream is damaged");
    packed.at[whole - 5] ^= 1;
    assert_refusal(outcome_of_first(packed, whole), 2, "incorrect data check");
    free(packed.at);
}

CASE(foreign_formats_are_named)
{
    assert_refusal(outcome_of_bytes("\xff\xfe\0\0{\0\0\0", 8, PLAIN, NULL), 1, "UTF-32");
    refused("\x28\xb5\x2f\xfd...", PLAIN, 1, "zstd -dc");
    refused("JEPSEN", PLAIN, 1, "history.edn");
}

static char folder[] = "read é XXXXXX";

static int enter_folder(void **state)
{
    (void)state;
    return !mkdtemp(folder) || chdir(folder) != 0;
}

static int leave_folder(void **state)
{
    (void)state;
    return chdir("..") != 0 || rmdir(folder) != 0;
}

static void save(const char *path, const void *bytes, size_t length)
{
    FILE *file = fopen(path, "wb");
    assert_true(file && fwrite(bytes, 1, length, file) == length && fclose(file) == 0);
}

CASE(a_folder_means_the_history_in_it)
{
    static const char text[] = "0 :invoke :write 1\n";
    static const char edn[] = "{:process 0 :type :invoke :f :write :value 2}";
    struct bytes packed = {0};
    add_gzipped(&packed, edn, strlen(edn));
    assert_int_equal(mkdir("run ü", 0700), 0);
    assert_refusal(outcome_of_file("run ü", PLAIN, NULL), 0, "holds no history.edn");
    save("run ü/history.txt", text, strlen(text));
    assert_summary(outcome_of_file("run ü", PLAIN, NULL), "'default' register: 0 su write(1)...");
    save("run ü/history.edn.gz", packed.at, packed.length);
    assert_summary(outcome_of_file("run ü/", PLAIN, NULL), "'default' register: 0 su write(2)...");
    assert_int_equal(unlink("run ü/history.txt") | unlink("run ü/history.edn.gz") | rmdir("run ü"), 0);
    assert_refusal(outcome_of_file("run ü", PLAIN, NULL), 0, "No such file");
    free(packed.at);
}

static struct outcome outcome_by_deadline(const char *path)
{
    struct budget budget = {.deadline = glv_now() + 20000000};
    return outcome_of_file(path, PLAIN, &budget);
}

CASE(a_pipe_is_read_but_not_waited_for_past_the_deadline)
{
    int ends[2];
    assert_true(pipe(ends) == 0 && dup2(ends[0], STDIN_FILENO) == STDIN_FILENO);
    assert_int_equal(write(ends[1], TRACE, strlen(TRACE)), strlen(TRACE));
    assert_stop(outcome_by_deadline("-"), STOP_TIME);
    close(ends[1]);
    assert_true(pipe(ends) == 0 && dup2(ends[0], STDIN_FILENO) == STDIN_FILENO);
    assert_int_equal(write(ends[1], TRACE, strlen(TRACE)), strlen(TRACE));
    close(ends[1]);
    assert_summary(outcome_of_file("-", PLAIN, NULL), SUMMARY);

    assert_int_equal(mkfifo("no writer", 0600), 0);
    assert_stop(outcome_by_deadline("no writer"), STOP_TIME);
    assert_int_equal(unlink("no writer"), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(utf16_is_decoded),
        cmocka_unit_test(gzip_may_have_members_but_no_damage),
        cmocka_unit_test(foreign_formats_are_named),
        cmocka_unit_test(a_folder_means_the_history_in_it),
        cmocka_unit_test(a_pipe_is_read_but_not_waited_for_past_the_deadline),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
