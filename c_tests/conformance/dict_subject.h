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
    int veto, entry_metadata, stored_key_api;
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

/* ---- Keys and values. Every key pointer is odd, as keys_are_odd requires. ---- */

/* A letter and the id, padded to vary the length. With sprintf and strtoul, these two would take
 * most of the trace's time. */
static void *key_of(unsigned long id) {
    static _Alignas(8) char text[64];
    if (t.keys == INTEGER) return (void *)(id * 2 + 1);
    unsigned long digits = 1;
    for (unsigned long rest = id; rest > 9; rest /= 10) digits++;
    if (digits < id % 29) digits = id % 29;
    memset(text, '0', sizeof text);
    text[1] = t.keys == TEXT_ANY_CASE && below(2) ? 'K' : 'k';
    text[2 + digits] = '\0';
    for (char *digit = text + 1 + digits; id; id /= 10) *digit-- = '0' + id % 10;
    return text + 1;
}

static unsigned long id_of(const void *key) {
    if (t.keys == INTEGER) return (uintptr_t)key / 2;
    unsigned long id = 0;
    for (const char *digit = (const char *)key + 1; *digit; digit++) id = id * 10 + *digit - '0';
    return id;
}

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

static int equal(context c, const void *a, const void *b) { return check_context(c), id_of(a) == id_of(b); }

static void *copy_key(context c, const void *key) {
    check_context(c), note("keyDup", id_of(key)), t.owned++;
    return strcpy((char *)malloc(strlen(key) + 2) + 1, key);
}

static void destroy_key(context c, void *key) {
    check_context(c), note("keyDestructor", id_of(key)), t.owned--;
    free((char *)key - 1);
}

static void *copy_value(context c, const void *value) {
    check_context(c), note("valDup", (uintptr_t)value), t.owned++;
    return (char *)value + 1000;
}

static void destroy_value(context c, void *value) {
    check_context(c), note("valDestructor", (uintptr_t)value), t.owned--;
}

static void on_empty_progress(context c) { check_context(c), note("empty progress", 1); }

#if HAS(EXPONENTS)
static uint64_t count_up(void *metadata) { return (*(uint64_t *)metadata)++; }
#endif

static void note_entry(const char *what, const dictEntry *found) {
    dictEntry *e = (dictEntry *)found;
    note(what, e ? id_of(dictGetKey(e)) + 1 : 0);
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
static void on_release(dict *d) { note("onDictRelease", dictSize(d)); }
static uint64_t stored_hash(const void *key) { return hash(key); }
static int stored_equal(dict *d, const void *a, const void *b) { return equal(d, a, b); }
#endif

#endif
