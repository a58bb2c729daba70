/* What merge.c shares with the instances of tree_tmpl.c. */
#pragma once

#include "merge/merge.h"

struct snq_job {
    struct snq_comparator comparator;
    size_t size;
    char *scratch;
    size_t scratch_size;
    const struct snq_stretch *stretch;
    bool prefetch; /* the elements seem to start with a pointer */
    bool always_branches;
    bool may_write;      /* the comparator has found the array out of order */
    bool cuts_fail;      /* a merge that was cut into streams had to be repeated */
    bool has_few_values; /* the last leaves had ties, and not by chance */
    int streakiness;     /* over 0 while recent merges took long streaks from one side */
};

struct snq_instance {
    void (*sort)(struct snq_job *job, char *a, size_t n, size_t stretch);
    void (*merge)(struct snq_job *job, char *a, size_t left, size_t right);
};

extern const struct snq_instance snq_instance_4, snq_instance_8, snq_instance_16;
extern const struct snq_instance snq_instance_any, snq_instance_addresses;
