/* ---- Formatting ---- */

/** Appends as printf would. Returns NULL, with `s` unchanged, if printf itself fails. */
sds dict_rs_sdscatprintf(sds s, const char *fmt, ...) __attribute__((format(printf, 2, 3)));

/** As sdscatprintf, with the arguments in a va_list. */
sds dict_rs_sdscatvprintf(sds s, const char *fmt, va_list ap);

/**
 * Appends faster than sdscatprintf, with fewer conversions: %s a C string, %S an sds, %i an int,
 * %I a long long, %u an unsigned, %U an unsigned long long. Any other byte after % stands for itself.
 *
 * Requires: neither `fmt` nor any argument points into `s`.
 */
sds dict_rs_sdscatfmt(sds s, const char *fmt, ...);
