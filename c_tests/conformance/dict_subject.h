/* The dict that dict_trace.c drives: its keys, its values, and callbacks that note each call. */
#ifndef DICT_SUBJECT_H
#define DICT_SUBJECT_H

#include <string.h>

#include "../generation.h"
#include "digest.h"

enum key_kind { TEXT, TEXT_ANY_CASE, TEXT_COLLIDING, INTEGER, KEY_KINDS };
enum value_kind { POINTER, NUMBER, NO_VALUE, NO_VALUE_ODD_KEYS };

static struct {
    dict *d;
    dictType type, type_with_metadata;
    enum key_kind keys;
    enum value_kind values;
    unsigned long key_range, cursor;
    uint64_t asked_bytes;
    int veto, entry_metadata, stored_key_api, embeds, at_once, used_lengths;
    int odd;   /* 1 if key pointers are odd, and 0 if they are multiples of 8 */
    int shift; /* how far before the key for lookups a stored key points */
    long owned; /* copies of keys and values that the dict must still destroy */
} t;

/* ---- Observations ---- */

static void note_text(const char *text) {
    if (trace.verbose) fputs(text, stdout);
    int verbose = trace.verbose;
    trace.verbose = 0;
    while (*text) note("text", (unsigned char)*text++);
    trace.verbose = verbose;
}

/* ---- Keys and values. ---- */

/* A letter and the id, padded to vary the length. With sprintf and strtoul, these two would take
 * most of the trace's time. */
static void *key_of(unsigned long id) {
    static _Alignas(8) char room[8 + 64];
    char *text = room + 7 + t.odd;
    if (t.keys == INTEGER) return (void *)(t.odd ? id * 2 + 1 + 2 * t.shift : id * 8 + 16);
    unsigned long digits = 1;
    for (unsigned long rest = id; rest > 9; rest /= 10) digits++;
    if (digits < id % 29) digits = id % 29;
    memset(text, '0', 64);
    text[1] = t.keys == TEXT_ANY_CASE && below(2) ? 'K' : 'k';
    text[2 + digits] = '\0';
    for (char *digit = text + 1 + digits; id; id /= 10) *digit-- = '0' + id % 10;
    return text + 1;
}

static unsigned long id_of(const void *key) {
    if (t.keys == INTEGER) return t.odd ? (uintptr_t)key / 2 - t.shift : (uintptr_t)key / 8 - 2;
    unsigned long id = 0;
    for (const char *digit = (const char *)key + 1; *digit; digit++) id = id * 10 + *digit - '0';
    return id;
}

static void *stored_form(const void *key) { return (void *)((uintptr_t)key - t.shift); }
static const void *lookup_form(const void *stored) { return (void *)((uintptr_t)stored + t.shift); }
static unsigned long id_in(const dictEntry *e) { return id_of(lookup_form(dictGetKey((dictEntry *)e))); }

static void *any_key(void) { return key_of(below(t.key_range)); }
static void *any_value(void) { return t.values == POINTER ? (void *)(uintptr_t)(1 + below(1000)) : NULL; }

static hash_value hash(const void *key) {
    switch (t.keys) {
    case TEXT: return dictGenHashFunction(key, strlen(key));
    case TEXT_ANY_CASE: return dictGenCaseHashFunction(key, strlen(key));
    case TEXT_COLLIDING: return id_of(key) / 7 * 4;
    default: return id_of(key);
    }
}

static void check_context(context c) {
#if HAS(PRIVDATA)
    if (c != &t) note("wrong privdata", 1);
#else
    if (c != t.d) note("wrong dict", 1);
#endif
}

#if HAS(BARE_CALLBACKS)
#define CHECK_CONTEXT() (void)0
#else
#define CHECK_CONTEXT() check_context(c)
#endif

#if HAS(COMPARE_CACHE)
/* A cache that outlived its search would give wrong answers. */
static int equal(dictCmpCache *cache, const void *a, const void *b) {
    if (!cache->useCache) cache->useCache = 1, cache->data[1].u64 += id_of(a);
    return cache->data[1].u64 == id_of(b);
}
#else
static int equal(CONTEXT const void *a, const void *b) { return CHECK_CONTEXT(), id_of(a) == id_of(b); }
#endif

static void *copy_of(const void *stored) {
    const char *key = lookup_form(stored);
    note("keyDup", id_of(key)), t.owned++;
    return stored_form(strcpy((char *)malloc(8 + strlen(key) + 2) + 8 + t.odd, key));
}

static void destroy(void *stored) {
    note("keyDestructor", id_of(lookup_form(stored))), t.owned--;
    free((char *)lookup_form(stored) - t.odd - 8);
}

static void *copy_key(CONTEXT const void *stored) { return CHECK_CONTEXT(), copy_of(stored); }
static void destroy_key(CONTEXT void *stored) { CHECK_CONTEXT(), destroy(stored); }

#if HAS_VAL_DUP
static void *copy_value(CONTEXT const void *value) {
    CHECK_CONTEXT(), note("valDup", (uintptr_t)value), t.owned++;
    return (char *)value + 1000;
}
#endif

static void destroy_value(CONTEXT void *value) {
    CHECK_CONTEXT(), note("valDestructor", (uintptr_t)value), t.owned -= HAS_VAL_DUP;
}

static void on_empty_progress(context c) { check_context(c), note("empty progress", 1); }

#if HAS(EXPONENTS)
static uint64_t count_up(void *metadata) { return (*(uint64_t *)metadata)++; }
#endif

static void note_entry(const char *what, const dictEntry *found) {
    dictEntry *e = (dictEntry *)found;
    note(what, e ? id_in(e) + 1 : 0);
    if (e && t.values == POINTER) note("value", (uintptr_t)dictGetVal(e));
    if (e && t.values == NUMBER) note("value", dictGetUnsignedIntegerVal(e));
#if HAS(OPEN_METADATA)
    if (e && t.entry_metadata) note("entry metadata", count_up(dictMetadata(e)));
#elif HAS(OPAQUE_METADATA)
    if (e && t.entry_metadata) note("entry metadata", count_up(dictEntryMetadata(e)));
#endif
}

static void set_value(dictEntry *e) {
    void *value = any_value();
    if (t.values == POINTER) dictSetVal(t.d, e, value);
    if (t.values != NUMBER) return;
    switch (below(3)) {
    case 0: dictSetSignedIntegerVal(e, -(int64_t)below(1000)); break;
    case 1: dictSetUnsignedIntegerVal(e, below(UINT64_MAX)); break;
    default: dictSetDoubleVal(e, below(1000) / 8.0);
    }
}

/* ---- Callbacks of the later generations ---- */

#if HAS(RESIZE_MODES)
static int resize_allowed(size_t bytes, double load) {
    t.asked_bytes = bytes + (uint64_t)(load * 1024);
    return !t.veto;
}
#endif
#if HAS(OPEN_METADATA) || HAS(OPAQUE_METADATA)
static size_t entry_metadata_bytes(dict *d) { return (void)d, 16; }
#endif
#if HAS(OPAQUE_METADATA)
static size_t dict_metadata_bytes(void) { return 24; }
static void after_replace_entry(dict *d, dictEntry *e) {
    check_context(d), note_entry("afterReplaceEntry", e);
}
#elif HAS(AUTO_SHRINK)
static size_t dict_metadata_bytes(dict *d) { return (void)d, 24; }
static void note_rehashing(const char *what, dict *d) {
    unsigned long long from, to;
    dictRehashingInfo(d, &from, &to);
    note(what, from), note("to", to);
}
static void rehashing_started(dict *d) { note_rehashing("rehashingStarted", d); }
static void rehashing_completed(dict *d) { note_rehashing("completed rehashing", d); }
#endif
#if HAS(ADDED_METADATA)
static void on_release(dict *d) { note("onDictRelease", dictSize(d)); }
#endif
#if HAS(STORED_KEYS)
static uint64_t stored_hash(const void *key) { return hash(key); }
static int stored_equal(COMPARE_CONTEXT const void *a, const void *b) { return id_of(a) == id_of(b); }
#endif
#if HAS(FIND_BY_HASH)
static size_t key_length(dict *d, const void *key) { return check_context(d), strlen(key); }
static int equal_with_lengths(dict *d, const void *a, size_t a_len, const void *b, size_t b_len) {
    if (a_len != strlen(a) || b_len != strlen(b)) note("wrong length", 1);
    return t.used_lengths = 1, equal(d, a, b);
}
#endif
#if HAS(LINKS)
void dictSetSignedIntegerVal(dictEntry *de, int64_t val); /* dict.c has it, but not dict.h */
static void buckets_changed(dict *d, long long delta) { note("bucketChanged", delta), note("now", dictBuckets(d)); }
#endif
#if HAS(EMBEDDED_KEYS)
/* The key goes after a header whose size depends on it. */
static size_t embed_key(unsigned char *buffer, size_t size, const void *key, unsigned char *offset) {
    size_t header = id_of(key) % 5, needed = header + strlen(key) + 1;
    if (buffer) note("embedKey", size - needed), *offset = header, strcpy((char *)buffer + header, key);
    return needed;
}
static void before_moving(void *arg, void *e) { note_entry(arg == &t ? "before moving" : "wrong argument", e); }
static void after_moving(void *arg, void *e) { note_entry(arg == &t ? "after moving" : "wrong argument", e); }
#endif

#endif
