/*
 * A team partitions the array together, and splits up in proportion to the two parts. Each member
 * first partitions a slice of its own; then each exchanges a share of the misplaced words.
 *
 *     [ low | high ][ low | high ][ low | high ]      three slices
 *             ^^^^    |       ^     ^^^
 *             misplaced on either side of the final split, equally many
 */
#include "typed/kernel.h"

#include "base/move.h"
#include "typed/team.h"

enum {
    /* Sorting fewer words takes about as long as starting a thread for them. */
    WORDS_PER_THREAD = 1 << 16,
    MAX_THREADS = 256,
    /* The parts then miss their shares by about 1% of the whole. */
    SAMPLE = 2048,
};

struct task {
    char *words;
    size_t n;
    unsigned bytes, threads;
    const struct snq_map *map;
};

struct partition {
    const struct task *task;
    uint64_t pivot;
    size_t lows[MAX_THREADS]; /* of each slice */
    size_t split, misplaced;
};

static size_t share(size_t total, unsigned member, unsigned members)
{
    return total / members * member + snq_min(total % members, member);
}

static void partition_slice(void *arg, unsigned member)
{
    struct partition *partition = arg;
    const struct task *task = partition->task;
    const size_t start = share(task->n, member, task->threads),
                 end = share(task->n, member + 1, task->threads);
    partition->lows[member] = snq_kernel(8 * task->bytes)
                                  ->partition(task->words + start * task->bytes, end - start,
                                              partition->pivot, task->map);
}

struct span {
    size_t start, n;
};

/* A slice's high words before the split, or its low words after it. */
static struct span misplaced_in(const struct partition *partition, unsigned slice, bool high)
{
    const struct task *task = partition->task;
    const size_t start = share(task->n, slice, task->threads),
                 border = start + partition->lows[slice];
    const size_t from = high ? border : snq_max(start, partition->split);
    const size_t to =
        high ? snq_min(share(task->n, slice + 1, task->threads), partition->split) : border;
    return (struct span){from, to > from ? to - from : 0};
}

/* The misplaced words of one kind that lie together, from the one with that number on. */
static struct span misplaced_from(const struct partition *partition, size_t number, bool high)
{
    for (unsigned slice = 0;; slice++) {
        const struct span span = misplaced_in(partition, slice, high);
        if (number < span.n)
            return (struct span){span.start + number, span.n - number};
        number -= span.n;
    }
}

static void exchange_share(void *arg, unsigned member)
{
    const struct partition *partition = arg;
    const struct task *task = partition->task;
    const size_t end = share(partition->misplaced, member + 1, task->threads);
    for (size_t number = share(partition->misplaced, member, task->threads), count; number < end;
         number += count) {
        const struct span high = misplaced_from(partition, number, true),
                          low = misplaced_from(partition, number, false);
        count = snq_min(snq_min(high.n, low.n), end - number);
        snq_swap(task->words + high.start * task->bytes, task->words + low.start * task->bytes,
                 count * task->bytes);
    }
}

/* A word that about the share of the first `members` threads comes no later than. */
static SNQ_NOINLINE uint64_t choose_pivot(const struct task *task, unsigned members)
{
    char sample[SAMPLE * sizeof(uint64_t)];
    for (size_t i = 0; i < SAMPLE; i++)
        snq_copy(sample + i * task->bytes,
                 task->words + snq_sample_position(i, task->n / SAMPLE) * task->bytes, task->bytes);
    const size_t rank = share(SAMPLE, members, task->threads);
    snq_kernel(8 * task->bytes)->sort_ranks(sample, SAMPLE, rank, rank + 1, task->map);
    const char *pivot = sample + rank * task->bytes;
    return task->bytes == sizeof(uint32_t) ? *(const snq_any32 *)pivot : *(const snq_any64 *)pivot;
}

static SNQ_NOINLINE size_t partition_together(const struct task *task)
{
    struct partition partition = {.task = task, .pivot = choose_pivot(task, task->threads / 2)};
    snq_work_as_team(task->threads, partition_slice, &partition);
    for (unsigned slice = 0; slice < task->threads; slice++)
        partition.split += partition.lows[slice];
    for (unsigned slice = 0; slice < task->threads; slice++)
        partition.misplaced += misplaced_in(&partition, slice, true).n;
    if (partition.misplaced > 0)
        snq_work_as_team(task->threads, exchange_share, &partition);
    return partition.split;
}

static void sort_task(void *tasks, unsigned which)
{
    struct task task = ((const struct task *)tasks)[which];
    task.threads = (unsigned)snq_min(task.threads, task.n / WORDS_PER_THREAD);
    const size_t split = task.threads > 1 ? partition_together(&task) : task.n;
    /* If the pivot is the greatest word, over half are that word, and one thread is quick. */
    if (split == task.n) {
        snq_kernel(8 * task.bytes)->sort(task.words, task.n, task.map);
        return;
    }
    const size_t per_thread = task.n / task.threads;
    struct task parts[] = {task, task};
    parts[0].n = split;
    parts[0].threads =
        (unsigned)snq_min(snq_max((split + per_thread / 2) / per_thread, 1), task.threads - 1);
    parts[1].words += split * task.bytes;
    parts[1].n -= split;
    parts[1].threads -= parts[0].threads;
    snq_work_as_team(2, sort_task, parts);
}

void snq_parallel_sort(void *words, size_t n, unsigned bytes, const struct snq_map *map,
                       unsigned threads)
{
    if (threads == 0 && n >= (size_t)2 * WORDS_PER_THREAD)
        threads = snq_usable_cpus();
    sort_task(&(struct task){words, n, bytes, (unsigned)snq_min(threads, MAX_THREADS), map}, 0);
}
