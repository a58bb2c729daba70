/*
 * snqsort: a faster qsort, and typed sorts. See snqsort(3).
 * SPDX-License-Identifier: MIT
 *
 * Linking with this library also replaces the C library's qsort and qsort_r.
 *
 * Every function is re-entrant and thread-safe. An array may be NULL when its length is 0. A
 * function that can fail returns 0 or an errno value, and on an error leaves the data untouched.
 */
#ifndef SNQSORT_H
#define SNQSORT_H

#include <errno.h>
#include <stddef.h>
#include <stdint.h>

#define SNQSORT_VERSION_MAJOR 1
#define SNQSORT_VERSION_MINOR 2
#define SNQSORT_VERSION_PATCH 0
#define SNQSORT_VERSION "1.2.0"

#ifdef __cplusplus
extern "C" {
#endif

/*
 * qsort and GNU qsort_r under names of their own, with the result that glibc gives: of two
 * elements, the later goes first exactly when compare(earlier, later) > 0. They cannot fail.
 */
void snqsort(void *base, size_t n, size_t size, int (*compare)(const void *, const void *));
void snqsort_r(void *base, size_t n, size_t size,
               int (*compare)(const void *, const void *, void *), void *arg);

/* The library's version, such as "1.2.0". It may be later than SNQSORT_VERSION. */
const char *snqsort_version(void);

/* The kernels in use: "portable", "avx2", "avx512" or "neon". SNQSORT_ISA can lower the choice. */
const char *snqsort_isa(void);

/*
 * Sorts in ascending order, in place, without allocating. Floats go -inf ... -0.0, +0.0 ... +inf,
 * then every NaN. All bit patterns survive, and the floating-point state is neither used nor set.
 */
void snqsort_int16(int16_t *a, size_t n);
void snqsort_uint16(uint16_t *a, size_t n);
void snqsort_int(int *a, size_t n);
void snqsort_uint(unsigned *a, size_t n);
void snqsort_int64(int64_t *a, size_t n);
void snqsort_uint64(uint64_t *a, size_t n);
void snqsort_float(float *a, size_t n);
void snqsort_double(double *a, size_t n);

/* Sorts in descending order. NaNs still come last. */
void snqsort_desc_int(int *a, size_t n);
void snqsort_desc_uint(unsigned *a, size_t n);
void snqsort_desc_int64(int64_t *a, size_t n);
void snqsort_desc_uint64(uint64_t *a, size_t n);
void snqsort_desc_float(float *a, size_t n);
void snqsort_desc_double(double *a, size_t n);

/*
 * Sorts in ascending order on at most `threads` threads, the caller's included; 0 means one for
 * each CPU that the process may use. It finishes on fewer if it cannot start them.
 */
void snqsort_parallel_int(int *a, size_t n, unsigned threads);
void snqsort_parallel_uint(unsigned *a, size_t n, unsigned threads);
void snqsort_parallel_int64(int64_t *a, size_t n, unsigned threads);
void snqsort_parallel_uint64(uint64_t *a, size_t n, unsigned threads);
void snqsort_parallel_float(float *a, size_t n, unsigned threads);
void snqsort_parallel_double(double *a, size_t n, unsigned threads);

/*
 * Puts in a[k] what a full sort would, with nothing greater before it and nothing less after it.
 * EINVAL if k >= n.
 */
int snqsort_select_int(int *a, size_t n, size_t k);
int snqsort_select_uint(unsigned *a, size_t n, size_t k);
int snqsort_select_int64(int64_t *a, size_t n, size_t k);
int snqsort_select_uint64(uint64_t *a, size_t n, size_t k);
int snqsort_select_float(float *a, size_t n, size_t k);
int snqsort_select_double(double *a, size_t n, size_t k);

/* Selects several ranks at once, given in any order and with any repeats. EINVAL if one is >= n. */
int snqsort_ranks_int(int *a, size_t n, const size_t *ranks, size_t count);
int snqsort_ranks_uint(unsigned *a, size_t n, const size_t *ranks, size_t count);
int snqsort_ranks_int64(int64_t *a, size_t n, const size_t *ranks, size_t count);
int snqsort_ranks_uint64(uint64_t *a, size_t n, const size_t *ranks, size_t count);
int snqsort_ranks_float(float *a, size_t n, const size_t *ranks, size_t count);
int snqsort_ranks_double(double *a, size_t n, const size_t *ranks, size_t count);

/* Puts the k smallest first, in order; the rest follow in no particular order. EINVAL if k > n. */
int snqsort_partial_int(int *a, size_t n, size_t k);
int snqsort_partial_uint(unsigned *a, size_t n, size_t k);
int snqsort_partial_int64(int64_t *a, size_t n, size_t k);
int snqsort_partial_uint64(uint64_t *a, size_t n, size_t k);
int snqsort_partial_float(float *a, size_t n, size_t k);
int snqsort_partial_double(double *a, size_t n, size_t k);

/*
 * Fills index[0 .. n-1] so that a[index[0]], a[index[1]], ... ascend. Equal keys, and all NaNs,
 * keep their input order. ENOMEM on 32-bit systems only.
 */
int snqsort_argsort_int(const int *a, size_t n, size_t *index);
int snqsort_argsort_uint(const unsigned *a, size_t n, size_t *index);
int snqsort_argsort_int64(const int64_t *a, size_t n, size_t *index);
int snqsort_argsort_uint64(const uint64_t *a, size_t n, size_t *index);
int snqsort_argsort_float(const float *a, size_t n, size_t *index);
int snqsort_argsort_double(const double *a, size_t n, size_t *index);

/*
 * Sorts the keys, and moves n values of `value_size` bytes along with them. Equal keys, and all
 * NaNs, keep their input order. ENOMEM if there is no memory for the keys and 8 bytes a pair.
 */
int snqsort_pairs_int(int *keys, size_t n, void *values, size_t value_size);
int snqsort_pairs_uint(unsigned *keys, size_t n, void *values, size_t value_size);
int snqsort_pairs_int64(int64_t *keys, size_t n, void *values, size_t value_size);
int snqsort_pairs_uint64(uint64_t *keys, size_t n, void *values, size_t value_size);
int snqsort_pairs_float(float *keys, size_t n, void *values, size_t value_size);
int snqsort_pairs_double(double *keys, size_t n, void *values, size_t value_size);

/*
 * Sorts n records of `size` bytes by the field at `key_offset`, at any alignment. Equal keys, and
 * all NaNs, keep their input order. EINVAL if the field does not fit in a record; ENOMEM if there
 * is no memory for 8 bytes a record. It takes up to 1 MiB or 64 records more, if it can.
 */
int snqsort_by_int(void *base, size_t n, size_t size, size_t key_offset);
int snqsort_by_uint(void *base, size_t n, size_t size, size_t key_offset);
int snqsort_by_int64(void *base, size_t n, size_t size, size_t key_offset);
int snqsort_by_uint64(void *base, size_t n, size_t size, size_t key_offset);
int snqsort_by_float(void *base, size_t n, size_t size, size_t key_offset);
int snqsort_by_double(void *base, size_t n, size_t size, size_t key_offset);

enum snqsort_type {
    SNQSORT_INT8,
    SNQSORT_UINT8,
    SNQSORT_INT16,
    SNQSORT_UINT16,
    SNQSORT_INT32,
    SNQSORT_UINT32,
    SNQSORT_INT64,
    SNQSORT_UINT64,
    SNQSORT_FLOAT,
    SNQSORT_DOUBLE,
    SNQSORT_STRING, /* a const char *, in strcmp order; NULL comes last */
    SNQSORT_CHARS,  /* char[length], in strncmp order */
    SNQSORT_BYTES   /* length bytes, in memcmp order */
};

/* Reverses a key's order. NaN and NULL still come last. */
#define SNQSORT_DESCENDING 1U

struct snqsort_key {
    enum snqsort_type type;
    unsigned flags;
    size_t offset, length; /* only SNQSORT_CHARS and SNQSORT_BYTES have a length */
};

/*
 * Sorts n records of `size` bytes by several keys in turn, stably and at any alignment. EINVAL for
 * an unknown type or flag, or a key outside the record; ENOMEM as for snqsort_by_int.
 */
int snqsort_records(void *base, size_t n, size_t size, const struct snqsort_key *keys,
                    size_t key_count);

/*
 * Puts the indices of the first k records of that order in index[0 .. k-1], and moves no record.
 * Errors as above, and EINVAL if k > n.
 */
int snqsort_top(const void *base, size_t n, size_t size, const struct snqsort_key *keys,
                size_t key_count, size_t *index, size_t k);

#ifdef __cplusplus
}
#elif defined(__STDC_VERSION__) && __STDC_VERSION__ >= 201112L

/* For snqsort_array only. The kernels may alias any type of the right width. */
static inline void snqsort_signed_(void *a, size_t n, size_t size)
{
    if (size == sizeof(int))
        snqsort_int((int *)a, n);
    else
        snqsort_int64((int64_t *)a, n);
}

static inline void snqsort_unsigned_(void *a, size_t n, size_t size)
{
    if (size == sizeof(unsigned))
        snqsort_uint((unsigned *)a, n);
    else
        snqsort_uint64((uint64_t *)a, n);
}

static inline void snqsort_floating_(void *a, size_t n, size_t size)
{
    if (size == sizeof(float))
        snqsort_float((float *)a, n);
    else
        snqsort_double((double *)a, n);
}

/* The ascending sort for the type of `a`, in C11 and later. Other types do not compile. */
#define snqsort_array(a, n)                                                                        \
    _Generic((a) + 0,                                                                              \
        int *: snqsort_signed_,                                                                    \
        long *: snqsort_signed_,                                                                   \
        long long *: snqsort_signed_,                                                              \
        unsigned *: snqsort_unsigned_,                                                             \
        unsigned long *: snqsort_unsigned_,                                                        \
        unsigned long long *: snqsort_unsigned_,                                                   \
        float *: snqsort_floating_,                                                                \
        double *: snqsort_floating_)((a), (n), sizeof(*(a)))

#endif
#endif
