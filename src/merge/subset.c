/*
 * Where a sound key orders the array, glibc's merges compare the elements of one tie group just as
 * if the others were absent. Only their positions in the input decide which merges they meet in.
 */
#include "merge/merge.h"

/* A copy of the call saves a load after each answer. */
struct subset_job {
    struct snq_call call;
    uint64_t index_mask;
    uint64_t *spare;
    size_t spare_words;
    unsigned signs;
};

SNQ_INLINE size_t index_of(const struct subset_job *job, uint64_t word)
{
    return (size_t)(word & job->index_mask);
}

SNQ_INLINE bool right_goes_first(struct subset_job *job, uint64_t left, uint64_t right)
{
    const int answer =
        snq_ask(&job->call.comparator, job->call.base + index_of(job, left) * job->call.size,
                job->call.base + index_of(job, right) * job->call.size);
    job->signs |= snq_sign_of(answer);
    return answer > 0;
}

SNQ_INLINE bool merge(struct subset_job *job, uint64_t *out, uint64_t *right, const uint64_t *end)
{
    while (!right_goes_first(job, *out, *right))
        if (++out == right)
            return true;
    if ((size_t)(right - out) > job->spare_words)
        return false;
    uint64_t *left = job->spare, *left_end = left;
    for (const uint64_t *word = out; word < right; word++)
        *left_end++ = *word;
    *out++ = *right++;
    while ((left < left_end) & (right < end)) {
        const bool take_right = right_goes_first(job, *left, *right);
        *out++ = *left ^ ((*left ^ *right) & -(uint64_t)take_right);
        left += !take_right;
        right += take_right;
    }
    while (left < left_end)
        *out++ = *left++;
    return true;
}

SNQ_INLINE bool sort(struct subset_job *job, uint64_t *words, size_t n, size_t start,
                     size_t length);

static bool split_and_merge(struct subset_job *job, uint64_t *words, size_t n, size_t start,
                            size_t length)
{
    /* Descend to the first subtree that has words in both halves. */
    const size_t first = index_of(job, words[0]), last = index_of(job, words[n - 1]);
    while (start + length / 2 - first - 1 >= last - first) {
        const size_t in_second = -(size_t)(first >= start + length / 2);
        start += length / 2 & in_second;
        length = (length - in_second) / 2;
    }
    const size_t middle = start + length / 2;
    size_t left_n = 1;
    for (size_t open = n - 1; open > 1; open -= open / 2)
        left_n += open / 2 & -(size_t)(index_of(job, words[left_n + open / 2 - 1]) < middle);
    return sort(job, words, left_n, start, length / 2) &&
           sort(job, words + left_n, n - left_n, middle, length - length / 2) &&
           merge(job, words, words + left_n, words + n);
}

/* The words' elements lie in the subtree of `length` elements from `start`. */
SNQ_INLINE bool sort(struct subset_job *job, uint64_t *words, size_t n, size_t start, size_t length)
{
    if (n > 2)
        return split_and_merge(job, words, n, start, length);
    if (n == 2) {
        const uint64_t change =
            (words[0] ^ words[1]) & -(uint64_t)right_goes_first(job, words[0], words[1]);
        words[0] ^= change;
        words[1] ^= change;
    }
    return true;
}

unsigned snq_merge_subset(const struct snq_subset *subset, uint64_t *spare, size_t spare_words)
{
    const struct snq_call *call = subset->call;
    struct subset_job job = {*call, subset->index_mask, spare, spare_words, 0};
    return sort(&job, subset->words, subset->n, 0, call->n) ? job.signs : 0;
}
