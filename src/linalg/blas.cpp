#include "linalg/blas.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <new>

#include <cblas.h>
#include <sys/mman.h>

namespace {
std::mutex buffer_turns;
}  // namespace

// NOLINTBEGIN(readability-identifier-naming,bugprone-reserved-identifier): LAPACK and the linker
// choose these names.
extern "C" {
void dpotrf_(const char* triangle, const int* order, double* matrix, const int* stride,
             int* failure);
void dsytrd_(const char* triangle, const int* order, double* matrix, const int* stride,
             double* diagonal, double* off_diagonal, double* weights, double* work,
             const int* work_size, int* failure, std::size_t letters);
void dorgtr_(const char* triangle, const int* order, double* matrix, const int* stride,
             const double* weights, double* work, const int* work_size, int* failure,
             std::size_t letters);
void dstedc_(const char* job, const int* order, double* diagonal, double* off_diagonal,
             double* vectors, const int* stride, double* work, const int* work_size, int* indices,
             const int* index_size, int* failure, std::size_t letters);

// A serial OpenBLAS takes its buffers without a lock, so two threads can get the same one. The
// linker sends its calls here, as cmake/Dependencies.cmake asks.
void* __real_blas_memory_alloc(int position);
void __real_blas_memory_free(void* buffer);

[[gnu::used, gnu::visibility("default")]] void* __wrap_blas_memory_alloc(int position) {
  const std::lock_guard lock(buffer_turns);
  return __real_blas_memory_alloc(position);
}

[[gnu::used, gnu::visibility("default")]] void __wrap_blas_memory_free(void* buffer) {
  const std::lock_guard lock(buffer_turns);
  __real_blas_memory_free(buffer);
}
}
// NOLINTEND(readability-identifier-naming,bugprone-reserved-identifier)

namespace quadbound::blas {
namespace {

/// OpenBLAS maps a buffer for each thread that calls it, and tries for ever if that fails. So a
/// thread first makes sure that the address space has room.
void make_sure_of_buffer() {
  constexpr std::size_t buffer_bytes = std::size_t{130} << 20;
  thread_local bool is_sure = false;
  if (is_sure) return;
  void* const trial =
      mmap(nullptr, buffer_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (trial == MAP_FAILED) throw std::bad_alloc();
  munmap(trial, buffer_bytes);
  double one = 1;
  const int order = 1;
  int failure = 0;
  dpotrf_("L", &order, &one, &order, &failure);  // This takes the buffer, which is then kept.
  is_sure = true;
}

int as_int(Index size) {
  return static_cast<int>(size);
}

CBLAS_TRANSPOSE turned_if(bool is_turned) {
  return is_turned ? CblasTrans : CblasNoTrans;
}

CBLAS_DIAG flag_of(Diagonal diagonal) {
  return diagonal == Diagonal::unit ? CblasUnit : CblasNonUnit;
}

void divide_from_right(Input lower, bool is_turned, Diagonal diagonal, Output sides) {
  if (sides.rows == 0 || sides.columns == 0) return;
  make_sure_of_buffer();
  cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, turned_if(is_turned), flag_of(diagonal),
              as_int(sides.rows), as_int(sides.columns), 1, lower.data, as_int(lower.stride),
              sides.data, as_int(sides.stride));
}

}  // namespace

void multiply(double factor, Input left, Input right, Turn turn, double kept, Output sum) {
  // OpenBLAS prints a complaint about the stride of an empty matrix.
  if (sum.rows == 0 || sum.columns == 0) return;
  make_sure_of_buffer();
  cblas_dgemm(CblasColMajor, turned_if(turn == Turn::left), turned_if(turn == Turn::right),
              as_int(sum.rows), as_int(sum.columns),
              as_int(turn == Turn::left ? left.rows : left.columns), factor, left.data,
              as_int(left.stride > 0 ? left.stride : 1), right.data,
              as_int(right.stride > 0 ? right.stride : 1), kept, sum.data, as_int(sum.stride));
}

void add_product(double factor, Input matrix, Turn turn, const double* vector, double* sum) {
  if (matrix.rows == 0 || matrix.columns == 0) return;
  make_sure_of_buffer();
  cblas_dgemv(CblasColMajor, turned_if(turn == Turn::left), as_int(matrix.rows),
              as_int(matrix.columns), factor, matrix.data, as_int(matrix.stride), vector, 1, 1, sum,
              1);
}

void multiply_symmetric(Input symmetric, const double* vector, double* product) {
  make_sure_of_buffer();
  cblas_dsymv(CblasColMajor, CblasLower, as_int(symmetric.rows), 1, symmetric.data,
              as_int(symmetric.stride), vector, 1, 0, product, 1);
}

bool factor(Output symmetric) {
  make_sure_of_buffer();
  const int order = as_int(symmetric.rows);
  const int stride = as_int(symmetric.stride);
  int failure = 0;
  dpotrf_("L", &order, symmetric.data, &stride, &failure);
  for (Index j = 0; j < order && failure == 0; ++j) {
    if (!std::isfinite(symmetric.column(j)[j])) return false;
  }
  return failure == 0;
}

// These are the steps of dsyevd, which itself would need Fortran's runtime library.
bool find_spectrum(Output symmetric, double* values, double* vectors) {
  const int n = as_int(symmetric.rows);
  const int stride = as_int(symmetric.stride);
  for (int j = 0; j < n; ++j) {
    // LAPACK prints a complaint about a number that is not finite.
    if (!std::all_of(symmetric.column(j) + j, symmetric.column(j) + n,
                     [](double entry) { return std::abs(entry) < 1e150; }))
      return false;
  }
  make_sure_of_buffer();
  const int work_size = n * (n + 68) + 1;
  const int index_size = 5 * n + 3;
  Vector off_diagonal(n);
  Vector weights(n);
  Vector work(work_size);
  Vector rotations(vectors != nullptr ? Index{n} * n : 1);
  std::vector<int> indices(index_size);
  int failure = 0;
  dsytrd_("L", &n, symmetric.data, &stride, values, off_diagonal.data(), weights.data(),
          work.data(), &work_size, &failure, 1);
  dstedc_(vectors != nullptr ? "I" : "N", &n, values, off_diagonal.data(), rotations.data(), &n,
          work.data(), &work_size, indices.data(), &index_size, &failure, 1);
  if (failure != 0 || vectors == nullptr) return failure == 0;
  dorgtr_("L", &n, symmetric.data, &stride, weights.data(), work.data(), &work_size, &failure, 1);
  multiply(1, symmetric, {rotations.data(), n, n}, Turn::none, 0, {vectors, n, n});
  return true;
}

void divide_by_transpose(Input lower, Diagonal diagonal, Output sides) {
  divide_from_right(lower, true, diagonal, sides);
}

void divide(Input lower, Output sides) {
  divide_from_right(lower, false, Diagonal::stored, sides);
}

void solve(Input lower, Diagonal diagonal, Turn turn, double* side) {
  make_sure_of_buffer();
  cblas_dtrsv(CblasColMajor, CblasLower, turned_if(turn == Turn::left), flag_of(diagonal),
              as_int(lower.rows), lower.data, as_int(lower.stride), side, 1);
}

}  // namespace quadbound::blas
