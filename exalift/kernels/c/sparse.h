/* Sparse loops. */

#define SPARSE_EXPORTS
