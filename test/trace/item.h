/* What generate.py's comparators share with the program that runs them. */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <string.h>

struct item {
    int8_t i8;
    uint8_t u8;
    int16_t i16;
    uint16_t u16;
    int32_t i32;
    uint32_t u32;
    int64_t i64;
    uint64_t u64;
    float f32;
    double f64;
    long double f80;
    unsigned low : 5, bits : 17;
    int32_t kind;      /* 0, 1 or 2 */
    int flag;          /* 0 or 1 */
    const char *name;  /* some end at an unreadable page */
    const char *bytes; /* `length` of them, without a terminator */
    size_t length;
    const char *maybe_name; /* seldom null */
    const struct item *next;
    char label[12]; /* with a terminator only if it is shorter */
};

/* How an element leads to its item. */
enum access {
    IN_PLACE,
    POINTER,
    TAGGED_POINTER,
    NULLABLE_POINTER,
    GLOBAL_INDEX,
    ARGUMENT_INDEX,
    BARE
};

extern struct item *table;
extern int direction; /* 1 or -1 */
extern int divisor, limit;
extern unsigned char weights[256];
extern unsigned effects; /* some near misses set its bits */

static inline const char *after_slash(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

struct generated {
    const char *description;
    enum access access;
    int (*compare)(const void *, const void *, void *);
    int is_near_miss;
    size_t offset, size; /* of the member that a bare number is a copy of */
};

/* It ends with a null description. */
extern const struct generated generated[];
