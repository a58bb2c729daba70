/*
 * What all tiers do alike with a `vec` of LANES words. The tier's own header, which the build names
 * in TIER_HEADER, defines the types and the operations that need particular instructions.
 */
#pragma once

#include TIER_HEADER

typedef vec vec_slot __attribute__((may_alias, aligned(1)));

#define ALL_LANES (UINT32_MAX >> (32 - LANES))

SNQ_INLINE vec vec_load(const slot *from)
{
    return *(const vec_slot *)from;
}

SNQ_INLINE void vec_store(slot *to, vec v)
{
    *(vec_slot *)to = v;
}

SNQ_INLINE vec vec_splat(word value)
{
    return (vec)((vec){0} + value);
}

/*
 * Fetches the `count` words that a pass will reach a page later, since the hardware's own prefetch
 * stops at the end of each page. A pass with little `remaining` is likely to be in the cache.
 */
SNQ_INLINE void prefetch_ahead(const slot *at, size_t count, size_t remaining, bool upwards)
{
    enum { LINE = 64 / sizeof(word), PAGE = 4096 / sizeof(word), FROM = 16 * PAGE };
    if (remaining < FROM)
        return;
    at += (ptrdiff_t)upwards * 2 * PAGE - PAGE;
    SNQ_UNROLL
    for (size_t i = 0; i < count; i += LINE)
        __builtin_prefetch(at + i);
}

/* A map in registers. Stores to the array could alias a struct snq_map, and force reloads. */
struct vec_map {
    vec fold, flip, bias;
};

SNQ_INLINE struct vec_map vec_map_of(const struct snq_map *map)
{
    if (!map)
        return (struct vec_map){vec_splat(0), vec_splat(0), vec_splat(0)};
    return (struct vec_map){vec_splat((word)map->fold), vec_splat((word)map->flip),
                            vec_splat((word)map->bias)};
}

SNQ_INLINE vec vec_fold_negative(vec bits, const struct vec_map *map)
{
    return bits ^ ((vec)((signed_vec)bits >> (WORD_BITS - 1)) & map->fold);
}

SNQ_INLINE vec vec_to_ordinals(vec bits, const struct vec_map *map)
{
    return (vec)((vec_fold_negative(bits, map) ^ map->flip) - map->bias);
}

SNQ_INLINE vec vec_from_ordinals(vec ordinals, const struct vec_map *map)
{
    return vec_fold_negative((vec)((ordinals + map->bias) ^ map->flip), map);
}
