/* Stable Rust cannot define a variadic function. These only fetch arguments for format.rs. */
#include <stdarg.h>
#include <stdio.h>

union argument {
    char *text;
    long long as_signed;
    unsigned long long as_unsigned;
};

struct request {
    const char *format;
    va_list arguments;
};

char *internal_sdscatfmt(char *s, const char *format, union argument (*next)(void *, unsigned char),
                         void *arguments);
char *internal_sdscatvprintf(char *s, int (*print)(void *, char *, size_t), void *request);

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
char *dict_rs_sdscatvfmt(char *s, const char *format, va_list *arguments) {
    return internal_sdscatfmt(s, format, next, arguments);
}

char *dict_rs_sdscatfmt(char *s, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    s = internal_sdscatfmt(s, format, next, &arguments);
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

char *dict_rs_sdscatvprintf(char *s, const char *format, va_list arguments) {
    struct request request;
    request.format = format;
    va_copy(request.arguments, arguments);
    s = internal_sdscatvprintf(s, print, &request);
    va_end(request.arguments);
    return s;
}

char *dict_rs_sdscatprintf(char *s, const char *format, ...) {
    struct request request;
    request.format = format;
    va_start(request.arguments, format);
    s = internal_sdscatvprintf(s, print, &request);
    va_end(request.arguments);
    return s;
}
