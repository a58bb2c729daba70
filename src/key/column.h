/* A key: where each element's value lies, and how values are ordered. */
#pragma once

#include "key/field.h"

enum snq_text_order { SNQ_NOT_TEXT, SNQ_MEMCMP, SNQ_STRCMP, SNQ_STRCASECMP, SNQ_STRCOLL };

/* Pointers that stand for no text, and go before or after all text. */
enum { SNQ_MISSING_LAST = 0, SNQ_MISSING_FIRST = 1 };

struct snq_text {
    uint8_t order; /* enum snq_text_order */
    bool indirect; /* the value is a pointer to the text */
    bool has_missing;
    /* It may lack a terminator, and a comparator will order whatever is left as ties. */
    bool is_traced;
    size_t limit;            /* no text counts beyond this many bytes */
    const uint64_t *lengths; /* or beyond its element's entry here, unless this is null */
};

enum { SNQ_CHUNK = sizeof(uint64_t) };

/* Eight bytes of a text, the first one highest, and zeros after its end. */
struct snq_chunk {
    uint64_t bytes;
    size_t known; /* under SNQ_CHUNK if the end of a page cut it short; the rest is then zeros */
};

#define SNQ_TEXTS_TIE SIZE_MAX

/* A load that starts in a text and takes no more than this cannot fault. */
SNQ_INLINE size_t snq_left_in_page(const void *at)
{
#ifdef __aarch64__
    enum { PAGE = 16 }; /* memory tags cover this much */
#else
    enum { PAGE = 4096 };
#endif
    return PAGE - (uintptr_t)at % PAGE;
}

/* Element i's value is at base + i * stride + field.offset: in the array, or in fetched copies. */
struct snq_column {
    const char *base;
    size_t stride;
    struct snq_field field; /* for text, the offset and the direction alone */
    struct snq_text text;
};

SNQ_INLINE struct snq_column snq_column_of(const void *base, size_t size, struct snq_field field)
{
    return (struct snq_column){.base = base, .stride = size, .field = field};
}

SNQ_INLINE const char *snq_row(const struct snq_column *column, uint64_t index)
{
    return column->base + (size_t)index * column->stride;
}

/* Missing text shows as one of the two small addresses above. */
SNQ_INLINE const char *snq_text_at(const struct snq_column *column, uint64_t index)
{
    const char *at = snq_row(column, index) + column->field.offset;
    if (!column->text.indirect)
        return at;
    return snq_at_address(sizeof(void *) == 8 ? *(const snq_any64 *)at : *(const snq_any32 *)at);
}

/* Whether the key is a plain field of the array at `base`. */
SNQ_INLINE bool snq_is_field(const struct snq_column *column, const void *base)
{
    return column->base == base && column->text.order == SNQ_NOT_TEXT;
}
