/* Drives strings through seeded sequences of calls, and digests bytes, lengths, room and headers.
 * Usage: sds_trace FIRST LAST [-v] */
#include <limits.h>
#include <string.h>

#include "digest.h"
#include "sds.h"

static sds s;

static void note_string(const char *what, sds string) {
    note(what, string != NULL);
    if (!string) return;
    size_t len = sdslen(string);
    note("len", len), note("avail", sdsavail(string)), note("flags", (unsigned char)string[-1]);
    note("size", sdsAllocSize(string)), note("header", string - (char *)sdsAllocPtr(string));
    for (size_t i = 0; i < len; i += i < 400 ? 1 : 1 + len / 50) note("byte", (unsigned char)string[i]);
    note("terminator", string[len]);
}

static void note_and_free(const char *what, sds string) { note_string(what, string), sdsfree(string); }

/* Mostly short, and often near a limit of a header or of preallocation. */
static size_t any_length(void) {
    static const size_t limits[] = {32, 128, 256, 32768, 65536, 1 << 20};
    if (below(8)) return below(24);
    return limits[below(below(30) ? 3 : 6)] - 3 + below(6);
}

/* A C string, rich in the bytes that the parsers care about. It lasts for a few more calls. */
static char *any_text(void) {
    static const char *pieces[] = {" ", " ", "\"", "'", "\\", "\\x4", "\\x7f", "\\n", "\\a", "{", "}", ",",
                                   "a", "Z", "b",  "\t", "\n", "\v",  "\xe9",  "\a",  "\r",  "--", "\\'"};
    static char texts[8][80];
    static unsigned turn;
    char *text = texts[turn++ % 8];
    text[0] = '\0';
    for (int count = below(14); count--;) strcat(text, pieces[below(sizeof pieces / sizeof *pieces)]);
    return text;
}

static long long any_number(void) {
    long long magnitude = below(LLONG_MAX);
    magnitude >>= below(63);
    return below(2) ? magnitude : -magnitude;
}

static void create(void) {
    char *text = any_text();
    sdsfree(s);
    switch (below(6)) {
    case 0: s = sdsempty(); break;
    case 1: s = sdsnew(text); break;
    case 2: s = sdsnewlen(text, strlen(text) + 1); break;
    case 3: s = sdsnewlen(NULL, any_length()); break;
    case 4: s = sdstrynewlen(NULL, any_length()); break;
    default: s = sdsfromlonglong(any_number());
    }
}

static void change_room(void) {
    size_t len = any_length();
    int will_grow = below(2);
    switch (below(6)) {
    case 0: s = sdsgrowzero(s, len); break;
    case 1: s = sdsRemoveFreeSpace(s, will_grow); break;
    case 2: s = sdsResize(s, len, will_grow); break;
    case 3: sdsclear(s); break;
    case 4:
        if (sdslen(s)) sdsIncrLen(s, -1 - (ssize_t)below(sdslen(s)));
        break;
    default:
        s = sdsMakeRoomFor(s, len);
        if (len == 0) break;
        memset(s + sdslen(s), 'r', len);
        sdsIncrLen(s, below(len));
    }
}

static sds append_through_va_list(sds string, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    string = sdscatvprintf(string, format, arguments);
    va_end(arguments);
    return string;
}

static void append(void) {
    char *text = any_text();
    long long number = any_number();
    sds other = sdsnewlen(text, strlen(text) + below(2));
    switch (below(10)) {
    case 0: s = sdscat(s, text); break;
    case 1: s = sdscatlen(s, other, sdslen(other)); break;
    case 2: s = sdscatsds(s, other); break;
    case 3: s = sdscpy(s, text); break;
    case 4: s = sdscpylen(s, other, sdslen(other)); break;
    case 5: s = sdscatrepr(s, other, sdslen(other)); break;
    case 6: s = sdscatprintf(s, "%*lld<%s>", (int)(any_length() % 2000), number, text); break;
    case 7: s = append_through_va_list(s, "%llx", number); break;
    case 8: s = sdscatfmt(s, "%s%S%%%q", text, other); break;
    default: s = sdscatfmt(s, "%i,%I and %u,%U", (int)number, number, (unsigned)number, number);
    }
    sdsfree(other);
}

static void edit(void) {
    ssize_t span = sdslen(s) + 3, a = below(2 * span) - span, b = below(2 * span) - span;
    sds other = below(2) ? sdsdup(s) : sdsnew(any_text());
    int order = sdscmp(s, other);
    note("order", (order > 0) - (order < 0)), note_and_free("other", other);
    switch (below(7)) {
    case 0: sdsrange(s, a, b); break;
    case 1: sdssubstr(s, labs(a), labs(b)); break;
    case 2: s = sdstrim(s, any_text()); break;
    case 3: sdstolower(s); break;
    case 4: sdstoupper(s); break;
    case 5: s = sdsmapchars(s, "a a\0", "123_", 4); break;
    default: sdsupdatelen(s);
    }
}

static sds look_up(const sds name, void *fails) {
    note_string("name", name);
    return fails ? NULL : sdscatlen(sdsdup(name), "!\0?", 3);
}

static void split_and_join(void) {
    char *text = any_text(), *separator = below(2) ? " " : "--";
    int count = 0;
    sds *words = below(2) ? sdssplitargs(text, &count)
                          : sdssplitlen(text, strlen(text), separator, strlen(separator), &count);
    note("split", words != NULL), note("count", count);
    for (int i = 0; i < count; i++) note_string("word", words[i]);
    note_and_free("joined", below(2) ? sdsjoin(words, count, separator) : sdsjoinsds(words, count, "\0+", 2));
    sdsfreesplitres(words, count);
    note_and_free("template", sdstemplate(text, look_up, below(8) ? NULL : text));
}

static void run(unsigned long scenario) {
    static void (*const calls[])(void) = {create, change_room, change_room, append, append, append,
                                          edit,   edit,        split_and_join};
    s = sdsempty();
    for (trace.step = 0; trace.step < 1500; trace.step++) {
        calls[below(sizeof calls / sizeof *calls)]();
        note_string("string", s);
    }
    sdsfree(s);
    printf("scenario %lu: %016" PRIx64 "\n", scenario, trace.digest);
}

int main(int argc, char **argv) { return run_scenarios(argc, argv, run); }
