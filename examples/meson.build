executable('demo', 'demo.c', build_by_default: false)
family_example = executable('family', 'family.c', dependencies: snqsort_dep, build_by_default: false)
