/* Built twice, so that one comparator can take the other's address when it is unloaded. */
int compare_in_plugin(const void *a, const void *b, void *arg);

int compare_in_plugin(const void *a, const void *b, void *arg)
{
    return (RISES ? 1 : -1) * (*(const int *)a - *(const int *)b);
}
