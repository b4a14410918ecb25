/* Reads the words of a text file, in lower case and as UTF-8. The file is UTF-8, or UTF-16 with a
 * byte-order mark. libc knows the encodings and the letters. */
#include <errno.h>
#include <iconv.h>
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
    iconv_t decoder;
    char bytes[4]; /* read, and not yet a whole character */
    size_t held;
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
    words.decoder = iconv_open("WCHAR_T", !is_utf16 ? "UTF-8" : first == 0xff ? "UTF-16LE" : "UTF-16BE");
    if (words.decoder == (iconv_t)-1) give_up(&words, NULL);
    return words;
}

/* The next character, or 0 at the end. */
static wchar_t next_character(Words *words) {
    wchar_t character = 0;
    for (int byte; words->held < sizeof words->bytes && (byte = getc(words->file)) != EOF;) {
        words->bytes[words->held++] = (char)byte;
        char *in = words->bytes, *out = (char *)&character;
        size_t left = words->held, room = sizeof character;
        if (iconv(words->decoder, &in, &left, &out, &room) == (size_t)-1 && errno == EINVAL) continue;
        if (character == 0) break; /* a wrong sequence, or a NUL, which no text has */
        words->held = 0;
        return character;
    }
    if (ferror(words->file)) give_up(words, NULL);
    if (words->held) give_up(words, "the file is not UTF-8, nor UTF-16 with a byte-order mark");
    return 0;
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
    iconv_close(words->decoder);
    fclose(words->file);
    sdsfree(words->word);
}
