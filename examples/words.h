/* Reads the words of a text file, in lower case and as UTF-8. The file is UTF-8, or UTF-16 with a
 * byte-order mark. libc knows UTF-8 and the letters. */
#include <limits.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <wchar.h>
#include <wctype.h>

#include <sds.h>

typedef struct {
    const char *path;
    FILE *file;
    int first_of_mark; /* in UTF-16, the first byte of the byte-order mark, and otherwise 0 */
    sds word;
} Words;

static void give_up(const Words *words, const char *reason) {
    reason ? fprintf(stderr, "%s: %s\n", words->path, reason) : (perror(words->path), 0);
    exit(1);
}

static Words open_words(const char *path) {
    Words words = {.path = path, .file = fopen(path, "rb"), .word = sdsempty()};
    if (!words.file) give_up(&words, NULL);
    if (!setlocale(LC_CTYPE, "C.UTF-8") && !setlocale(LC_CTYPE, "en_US.UTF-8"))
        give_up(&words, "this system has no UTF-8 locale to tell letters by");
    /* No UTF-8 has either of these bytes, and each starts a byte-order mark. */
    int first = ungetc(getc(words.file), words.file), is_utf16 = first == 0xff || first == 0xfe;
    if (is_utf16 && getc(words.file) + getc(words.file) != 0xff + 0xfe) give_up(&words, "the file is not UTF-8");
    words.first_of_mark = is_utf16 ? first : 0;
    return words;
}

/* These three give the next unit or character, or else one of these. */
enum { AT_END = -1, MALFORMED = -2 };

static long next_utf16_unit(Words *words) {
    int first = getc(words->file), second = getc(words->file);
    if (second == EOF) return first == EOF ? AT_END : MALFORMED;
    return words->first_of_mark == 0xff ? second << 8 | first : first << 8 | second;
}

static long next_utf16(Words *words) {
    long high = next_utf16_unit(words);
    if (high < 0xd800 || high > 0xdfff) return high;
    long low = next_utf16_unit(words);
    if (high > 0xdbff || low < 0xdc00 || low > 0xdfff) return MALFORMED;
    return 0x10000 + ((high - 0xd800) << 10 | (low - 0xdc00));
}

static long next_utf8(Words *words) {
    static const mbstate_t initial;
    mbstate_t state = initial;
    wchar_t character;
    for (int byte; (byte = getc(words->file)) != EOF;) {
        size_t size = mbrtowc(&character, &(char){(char)byte}, 1, &state);
        if (size != (size_t)-2) return size == (size_t)-1 ? MALFORMED : (long)character;
    }
    return mbsinit(&state) ? AT_END : MALFORMED;
}

/* The next character, or 0 at the end. No text has a NUL. */
static wchar_t next_character(Words *words) {
    long character = words->first_of_mark ? next_utf16(words) : next_utf8(words);
    if (ferror(words->file)) give_up(words, NULL);
    if (character == MALFORMED || character == 0) give_up(words, "the file is not UTF-8, nor UTF-16 with a byte-order mark");
    return character == AT_END ? 0 : (wchar_t)character;
}

/* A soft hyphen or a word joiner only says where a line may break. */
static int is_invisible(wchar_t character) { return character == 0xad || character == 0x2060; }

/* An accent, a vowel sign, a virama or a joiner belongs to the letter before it. Most take no room. */
static int is_mark(wchar_t character) {
    int is_space_or_direction = character == 0x200b || character == 0xfeff || (character >= 0x200e && character <= 0x206f);
    return (wcwidth(character) == 0 && !is_space_or_direction) || iswctype(character, wctype("combining"));
}

/* The next word, which lasts until the next call, or NULL at the end. */
static char *next_word(Words *words) {
    sdsclear(words->word);
    for (wchar_t character; (character = next_character(words));) {
        if (is_invisible(character)) continue;
        char letter[MB_LEN_MAX];
        if (iswalpha(character) || (is_mark(character) && *words->word))
            words->word = sdscatlen(words->word, letter, wctomb(letter, towlower(character)));
        else if (*words->word)
            break;
    }
    return *words->word ? words->word : NULL;
}

static void close_words(Words *words) {
    fclose(words->file);
    sdsfree(words->word);
}
