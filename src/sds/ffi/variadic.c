/* Stable Rust cannot define a variadic function. These only fetch arguments for format.rs. */
#include <stdarg.h>
#include <stdio.h>

/* In an archive these functions bind as those of sds that are written in Rust do. See packaging/bind.rs. */
#if defined(__ELF__) && !defined(DICT_RS_SHARED)
#define EXPORT __attribute__((weak, visibility("protected")))
#else
#define EXPORT
#endif

#if !defined(DICT_RS_SHARED) && ((defined(__CET__) && __CET__ & 1) || defined(__ARM_FEATURE_BTI_DEFAULT))
#pragma message "dict-rs: stable Rust cannot mark its code for IBT or BTI, so a program that links the static library loses that mark. See docs/platforms.md."
#endif

union argument {
    char *text;
    long long as_signed;
    unsigned long long as_unsigned;
};

struct request {
    const char *format;
    va_list arguments;
};

char *dict_rs_internal_catfmt(char *s, const char *format, union argument (*next)(void *, unsigned char),
                              void *arguments);
char *dict_rs_internal_catprintf(char *s, int (*print)(void *, char *, size_t), void *request);

static union argument next(void *opaque, unsigned char conversion) {
    va_list *arguments = opaque;
    switch (conversion) {
    case 'i': return (union argument){.as_signed = va_arg(*arguments, int)};
    case 'I': return (union argument){.as_signed = va_arg(*arguments, long long)};
    case 'u': return (union argument){.as_unsigned = va_arg(*arguments, unsigned)};
    case 'U': return (union argument){.as_unsigned = va_arg(*arguments, unsigned long long)};
    default: return (union argument){.text = va_arg(*arguments, char *)};
    }
}

/* In no header: only the plain name of sdscatfmt needs it, to pass its arguments on. */
EXPORT char *dict_rs_sdscatvfmt(char *s, const char *format, va_list *arguments) {
    return dict_rs_internal_catfmt(s, format, next, arguments);
}

EXPORT char *dict_rs_sdscatfmt(char *s, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    s = dict_rs_internal_catfmt(s, format, next, &arguments);
    va_end(arguments);
    return s;
}

static int print(void *opaque, char *buffer, size_t size) {
    struct request *request = opaque;
    va_list arguments;
    va_copy(arguments, request->arguments);
    int len = vsnprintf(buffer, size, request->format, arguments);
    va_end(arguments);
    return len;
}

EXPORT char *dict_rs_sdscatvprintf(char *s, const char *format, va_list arguments) {
    struct request request;
    request.format = format;
    va_copy(request.arguments, arguments);
    s = dict_rs_internal_catprintf(s, print, &request);
    va_end(request.arguments);
    return s;
}

EXPORT char *dict_rs_sdscatprintf(char *s, const char *format, ...) {
    struct request request;
    request.format = format;
    va_start(request.arguments, format);
    s = dict_rs_internal_catprintf(s, print, &request);
    va_end(request.arguments);
    return s;
}
