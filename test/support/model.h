/* Describes a record layout and a comparator as data, for differential tests and the fuzzer. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum key_type {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
    LONG_DOUBLE,
    HASH,
    NAME,
    KEY_TYPES
};

/* Ways for the comparator to differ from the plain order of the key. NaNs always rank last. */
enum twist { PLAIN, TENTHS, ABSOLUTE, FORTY_TWO_LAST, CASELESS, SCRAMBLED, TWISTS };

enum tie_style { THREE_WAY, ONLY_GREATER, TIES_PLUS, TIES_MINUS, TIES_BY_ADDRESS, TIE_STYLES };

struct key {
    enum key_type type;
    size_t offset;
    bool descending;
    enum twist twist;
};

struct model {
    size_t size, key_count;
    struct key keys[3];
    enum tie_style ties;
    /* Set while the library sorts; the comparator then holds it to promise 2. */
    const char *base;
    size_t n, calls, bad_arguments;
};

size_t key_size(enum key_type type);

/* Numbers keep the order of the values that they can hold. Text is spelt from the value. */
void store_key(void *element, struct key key, int64_t value);

int model_compare(const void *a, const void *b, void *model);

/* Sorts through snqsort_r. Returns whether that kept promise 2 and gave libc's bytes. */
bool sorts_like_libc(struct model *model, void *base, size_t n);
