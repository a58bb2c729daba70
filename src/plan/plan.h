/*
 * A plan: the keys that an array is ordered by, in turn. Guessing, tracing, the table of remembered
 * plans and the typed sorts of records each make one, and order/ carries it out.
 */
#pragma once

#include "base/call.h"
#include "plan/field.h"

enum snq_text_order {
    SNQ_NOT_TEXT,
    SNQ_MEMCMP,
    SNQ_STRCMP,
    SNQ_STRCASECMP, /* a plan has it only where the locale's case is ASCII's */
    SNQ_STRCOLL,
    SNQ_WEIGHTED,   /* by a weight for each byte, up to a terminator */
    SNQ_STRVERSCMP, /* as a trace finds it. Its plan has weights. */
};

SNQ_INLINE bool snq_has_weights(enum snq_text_order order)
{
    return order >= SNQ_WEIGHTED;
}

struct snq_weights {
    uint8_t of[UINT8_MAX + 1]; /* no other byte weighs what 0 does */
    /* Unless this is the terminator's, a byte with it is the last that counts, and leaves ties
     * open. */
    uint8_t of_last;
};

SNQ_INLINE bool snq_ends_early(const struct snq_weights *weights)
{
    return weights->of_last != weights->of[0];
}

/* Pointers that stand for no text, and go before or after all text. */
enum { SNQ_MISSING_LAST = 0, SNQ_MISSING_FIRST = 1 };

struct snq_text {
    uint8_t order; /* enum snq_text_order */
    bool indirect; /* the value is a pointer to the text */
    bool has_missing;
    size_t limit;            /* no text counts beyond this many bytes */
    const uint64_t *lengths; /* or beyond its element's entry here, unless this is null */
    const struct snq_weights *weights;
};

/* What is known about a key. */
enum snq_origin {
    SNQ_DECLARED, /* by the caller of a typed sort, so it needs no verification */
    SNQ_GUESSED,  /* it fits a sample, and may be only the leading part of the comparator's */
    SNQ_TRACED,   /* the comparator's code compares it whole. Such text may lack a terminator. */
    SNQ_PROVED,   /* likewise, and the code does nothing else wherever two keys differ */
};

/* Element i's value is at base + i * stride + field.offset: in the array, or in fetched copies. */
struct snq_key {
    const char *base;
    size_t stride;
    struct snq_field field; /* for text, the offset and the direction alone */
    struct snq_text text;
    uint8_t origin; /* enum snq_origin */
};

/* What the comparator is proved to do with elements whose keys tie. */
enum snq_ties { SNQ_TIES_KEEP_ORDER, SNQ_TIES_REVERSE, SNQ_TIES_NEED_MORE };

struct snq_archived;

struct snq_plan {
    struct snq_key key;
    /* The keys for its ties, or null. qsort seeks them only for groups that need them. */
    const struct snq_plan *if_tied;
    /* The rest is for a proved key. */
    const struct snq_archived *record; /* null if it is not remembered */
    uint8_t ties;                      /* enum snq_ties */
    bool calls_on_ties;                /* the comparator does, as for a further key that is text */
    bool is_from_loop;                 /* a trace of its ties would only find the same loop again */
    /* These groups hold elements that have a rank in place of a key, such as null pointers. */
    bool first_group_is_ranked, last_group_is_ranked;
};

/* Whether the proof says nothing of the order within some groups. */
SNQ_INLINE bool snq_leaves_ties_open(const struct snq_plan *plan)
{
    return plan->ties == SNQ_TIES_NEED_MORE || plan->first_group_is_ranked ||
           plan->last_group_is_ranked;
}

SNQ_INLINE struct snq_key snq_key_of(const void *base, size_t size, struct snq_field field)
{
    return (struct snq_key){.base = base, .stride = size, .field = field};
}

SNQ_INLINE struct snq_plan snq_plan_of(const struct snq_call *call, struct snq_field field,
                                       enum snq_origin origin)
{
    return (struct snq_plan){.key = {call->base, call->size, field, .origin = (uint8_t)origin}};
}

SNQ_INLINE const char *snq_row(const struct snq_key *key, uint64_t index)
{
    return key->base + (size_t)index * key->stride;
}

/* Missing text shows as one of the two small addresses above. */
SNQ_INLINE const char *snq_text_at(const struct snq_key *key, uint64_t index)
{
    const char *at = snq_row(key, index) + key->field.offset;
    if (!key->text.indirect)
        return at;
    return snq_at_address(sizeof(void *) == 8 ? *(const snq_any64 *)at : *(const snq_any32 *)at);
}

SNQ_INLINE bool snq_is_missing(const struct snq_key *key, uint64_t index)
{
    return key->text.has_missing && (uintptr_t)snq_text_at(key, index) <= SNQ_MISSING_FIRST;
}

/* Whether the key is a plain field of the array at `base`. */
SNQ_INLINE bool snq_is_field(const struct snq_key *key, const void *base)
{
    return key->base == base && key->text.order == SNQ_NOT_TEXT;
}

/* The plan's first key as a field of the call's elements, or no field. */
SNQ_INLINE struct snq_field snq_field_in(const struct snq_plan *plan, const struct snq_call *call)
{
    return snq_is_field(&plan->key, call->base) ? plan->key.field : (struct snq_field){0};
}
