#include <snqsort.h>

#include <stdio.h>

struct runner {
    const char *name;
    double minutes;
};

int main(void)
{
    int a[] = {40, 10, 50, 30, 20};
    size_t index[5];
    if (snqsort_argsort_int(a, 5, index) != 0)
        return 1;
    printf("the least is at %zu\n", index[0]);

    snqsort_select_int(a, 5, 2);
    printf("the median is %d\n", a[2]);

    snqsort_partial_int(a, 5, 2);
    printf("the least two are %d and %d\n", a[0], a[1]);

    snqsort_desc_int(a, 5);
    printf("descending starts with %d\n", a[0]);

    snqsort_array(a, 5);
    printf("ascending starts with %d\n", a[0]);

    struct runner runners[] = {{"tortoise", 52.5}, {"hare", 53.0}, {"fox", 9.5}};
    if (snqsort_by_double(runners, 3, sizeof *runners, offsetof(struct runner, minutes)) != 0)
        return 1;
    printf("the winner is the %s\n", runners[0].name);
    return 0;
}
