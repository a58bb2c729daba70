/* Walks glibc's tree of merges, compiled once for each kind of element: see element.h. */
#include "merge/cuts.h"
#include "merge/leaves.h"

/*
 * Records this large are merged only when no key is found, so their comparator is likely to be
 * costly. Such a one gains more from meeting the same element again than from calls in flight.
 */
SNQ_INLINE bool interleaves(const struct snq_job *job)
{
    enum { MAX_INTERLEAVED_SIZE = 16 };
    return size_of(job) <= MAX_INTERLEAVED_SIZE && !prefers_branching(job);
}

/* One merge that fits the scratch. */
static SNQ_NOINLINE void merge_alone(struct snq_job *job, char *a, size_t left_n, size_t right_n)
{
    const size_t n = left_n + right_n;
    if (prefers_branching(job)) {
        merge_branching(job, a, left_n, right_n);
        return;
    }
    if (n >= CUT_MIN && !job->cuts_fail && interleaves(job)) {
        if (merge_in_cuts(job, a, left_n, right_n))
            return;
        job->cuts_fail = true;
    }
    struct stream stream = stream_for(job, a, job->scratch, left_n, right_n);
    advance(job, &stream, 1, n - 1, snq_min(left_n, right_n));
    take_last(job, &stream, (n - 1) * size_of(job));
    memcpy(a, job->scratch, n * size_of(job));
}

/* The lengths of a subtree's four grandchildren. */
SNQ_INLINE void quarter(size_t n, size_t *lengths)
{
    const size_t first = n / 2, second = n - first;
    lengths[0] = first / 2;
    lengths[1] = first - first / 2;
    lengths[2] = second / 2;
    lengths[3] = second - second / 2;
}

static SNQ_NOINLINE void sort_leaves(struct snq_job *job, char *a, size_t n, size_t count)
{
    size_t lengths[STREAMS] = {n / 2, n - n / 2};
    if (count == STREAMS)
        quarter(n, lengths);
    else if (count == 1)
        lengths[0] = n;
    if (job->always_branches) {
        for (size_t i = 0; i < count; a += lengths[i++] * size_of(job))
            sort_leaf_branching(job, a, lengths[i]);
        return;
    }
    struct leaf_answers answers = {0};
    for (size_t i = 0; i < count; a += lengths[i++] * size_of(job))
        sort_leaf(job, &answers, a, lengths[i]);
    note_leaves(job, answers);
}

static SNQ_NOINLINE void merge_quarters(struct snq_job *job, char *a, size_t n)
{
    size_t lengths[STREAMS];
    quarter(n, lengths);
    if (interleaves(job)) {
        merge_siblings(job, a, lengths, STREAMS);
        return;
    }
    for (size_t i = 0; i < STREAMS; a += lengths[i++] * size_of(job))
        (prefers_branching(job) ? merge_branching : merge_alone)(job, a, lengths[i] / 2,
                                                                 lengths[i] - lengths[i] / 2);
}

/* Sorts a subtree's four grandchildren, so that merges always come four at a time. */
static void sort_quarters(struct snq_job *job, char *a, size_t n)
{
    if (n <= (size_t)STREAMS * LEAF_MAX) {
        sort_leaves(job, a, n, STREAMS);
        return;
    }
    sort_quarters(job, a, n / 2);
    sort_quarters(job, a + n / 2 * size_of(job), n - n / 2);
    merge_quarters(job, a, n);
}

static SNQ_NOINLINE void merge_both_halves(struct snq_job *job, char *a, size_t n)
{
    const size_t halves[] = {n / 2, n - n / 2};
    if (halves[0] < CUT_MIN && interleaves(job)) {
        merge_siblings(job, a, halves, 2);
        return;
    }
    for (size_t i = 0; i < 2; a += halves[i++] * size_of(job))
        merge_alone(job, a, halves[i] / 2, halves[i] - halves[i] / 2);
}

/* The first of n elements that `pivot` goes before. It lies to their left, or else their right. */
static size_t place_of(const struct snq_job *job, const char *pivot, const char *a, size_t n)
{
    size_t low = 0;
    while (low < n) {
        const size_t middle = low + (n - low) / 2;
        const char *probe = a + middle * size_of(job);
        if (pivot < a ? ask(job, pivot, probe) <= 0 : ask(job, probe, pivot) > 0)
            n = middle;
        else
            low = middle + 1;
    }
    return low;
}

/* Without memory, rotations split a merge until it fits. These decisions are not glibc's. */
static void merge(struct snq_job *job, char *a, size_t left_n, size_t right_n)
{
    const size_t size = size_of(job);
    while (left_n > 0 && right_n > 0) {
        if ((left_n + right_n) * size <= job->scratch_size) {
            merge_alone(job, a, left_n, right_n);
            return;
        }
        /* The longer side's middle element goes to its place, between two shorter merges. */
        char *right = a + left_n * size;
        const bool from_left = left_n >= right_n;
        const size_t left_before =
            from_left ? left_n / 2 : place_of(job, right + right_n / 2 * size, a, left_n);
        const size_t right_before =
            from_left ? place_of(job, a + left_before * size, right, right_n) : right_n / 2;
        const size_t passing = right_before + !from_left;
        if (passing > 0 && left_before < left_n)
            snq_rotate(a + left_before * size, (left_n - left_before) * size, passing * size,
                       job->scratch, job->scratch_size);
        merge(job, a, left_before, right_before);
        a += (left_before + right_before + 1) * size;
        left_n -= left_before + from_left;
        right_n -= passing;
    }
}

static void sort(struct snq_job *job, char *a, size_t n)
{
    if (SNQ_UNLIKELY(n * size_of(job) > job->scratch_size) && n > 1) {
        sort(job, a, n / 2);
        sort(job, a + n / 2 * size_of(job), n - n / 2);
        merge(job, a, n / 2, n - n / 2);
        return;
    }
    if (n <= LEAF_MAX) {
        sort_leaves(job, a, n, 1);
        return;
    }
    if (n <= (size_t)2 * LEAF_MAX) {
        sort_leaves(job, a, n, 2);
    } else {
        sort_quarters(job, a, n);
        merge_both_halves(job, a, n);
    }
    merge_alone(job, a, n / 2, n - n / 2);
}

/*
 * Makes the calls of the merges of a subtree within the stretch, and returns whether they all go
 * the stretch's way. Each merge would end on two neighbours, and those have been asked about
 * already.
 */
static bool stays_sorted(const struct snq_job *job, const char *a, size_t n)
{
    const size_t size = size_of(job);
    const struct snq_job local = {.comparator = job->comparator, .size = size};
    for (; n > 2; n -= n / 2) {
        const char *const middle = a + n / 2 * size;
        char *next = (char *)(job->stretch->falls ? middle + size : a);
        const bool is_broken =
            job->stretch->falls
                ? take_streak(&local, NULL, &next, a + n * size, middle - size, true)
                : n > 3 && take_streak(&local, NULL, &next, middle - size, middle, false);
        if (is_broken || (n > 5 && !stays_sorted(job, a, n / 2)))
            return false;
        a = middle;
    }
    return true;
}

/* The first `stretch` elements of this subtree lie in the job's stretch. */
static void sort_after_stretch(struct snq_job *job, char *a, size_t n, size_t stretch)
{
    if (stretch >= n) {
        if (!job->stretch->is_sorted && !stays_sorted(job, a, n))
            sort(job, a, n);
        else if (job->stretch->falls)
            snq_reverse(a, n, size_of(job));
    } else if (stretch < LEAF_MAX) {
        sort(job, a, n);
    } else {
        sort_after_stretch(job, a, n / 2, stretch);
        sort_after_stretch(job, a + n / 2 * size_of(job), n - n / 2,
                           stretch - snq_min(stretch, n / 2));
        if (stretch >= n / 2)
            job->streakiness = MAX_EVIDENCE;
        merge(job, a, n / 2, n - n / 2);
    }
}

const struct snq_instance SNQ_PASTE(snq_instance_, INSTANCE_NAME) = {sort_after_stretch, merge};
