/* Scans a chunk of Jepsen's entries in EDN. */
#include "read/chunks.h"
#include "read/edn_scan.h"

enum { VALUE_BYTES = 6 }; /* that a byte of EDN becomes, with long lists of short numbers */

struct entry_scanner {
    struct tree tree;
    struct edn_scanner scanner;
    VECTOR(struct entry) entries;
};

/* The start of a line that opens a map or a record, after a line that closes one; or if all is on one line, as in JSON.
 */
static const char *find_entry_cut(const char *text, size_t length, bool in_array)
{
    for (const char *end = text + length; (end = memrchr(text, '\n', (size_t)(end - text)));) {
        const char *start = end + 1 + (end[1] == ' '), *at = before_blanks(text, end);
        at -= at > text && at[-1] == ',';
        if ((*start == '{' || *start == '#') && at > text && at[-1] == '}')
            return start;
    }
    return glv_find_json_cut(text, length, in_array);
}

static bool start(struct chunk *chunk, const struct chunk_syntax *syntax)
{
    (void)syntax;
    struct entry_scanner *edn = chunk->scanner = NEW_ZEROED(&chunk->pool, struct entry_scanner, 1);
    if (!edn)
        return false;
    edn->tree = tree_of(chunk->pool.budget);
    chunk->tree = edn->scanner.tree = &edn->tree;
    return true;
}

static void scan_entries(struct chunk *chunk)
{
    struct entry_scanner *edn = chunk->scanner;
    struct edn_scanner *scanner = &edn->scanner;
    tree_clear(scanner->tree);
    if (!scanner->tree->room)
        scanner->tree->room_size = chunk->reader->input.load / 8 * 8 * VALUE_BYTES;
    scanner->end = chunk->text + chunk->length;
    scanner->met = chunk->reader->edn_types.met;
    scanner->line = edn->entries.count = 0;
    for (const char *at = skip_blanks(chunk->text, &scanner->line); at; edn->entries.count += at != NULL) {
        chunk->scanned = at;
        chunk->lines = scanner->line;
        scanner->tree->refused |= !RESERVE(&chunk->pool, edn->entries, edn->entries.count + 1);
        at = scanner->tree->refused ? NULL : glv_scan_entry(scanner, at, &edn->entries.at[edn->entries.count]);
    }
}

static bool add_entries(struct chunk *chunk, struct reader *reader)
{
    struct entry_scanner *edn = chunk->scanner;
    for (size_t i = 0; i < edn->entries.count; i++) {
        edn->entries.at[i].line += reader->input.line;
        if (!glv_jepsen_entry(&reader->jepsen, &edn->entries.at[i]))
            return false;
    }
    return true;
}

bool glv_read_entry_chunks(struct reader *reader)
{
    static const struct chunk_syntax syntax = {find_entry_cut, start, scan_entries, add_entries, .depth = 0};
    return glv_read_in_chunks(reader, &syntax);
}
