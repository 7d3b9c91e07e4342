// cuBLAS and cuSOLVER: matrices have their columns first.

#include <climits>

#include <cusolverDn.h>

#include <Eigen/Eigenvalues>

#include "cuda/harness/calls.hpp"

using namespace harness;

struct cublasContext : Library {};
struct cusolverDnContext : Library {};
struct cusolverDnParams : Object {};

namespace {

cublasStatus_t for_cublas(cudaError_t error) {
  return error == cudaSuccess ? CUBLAS_STATUS_SUCCESS : CUBLAS_STATUS_INVALID_VALUE;
}

cusolverStatus_t for_cusolver(cudaError_t error) {
  return error == cudaSuccess ? CUSOLVER_STATUS_SUCCESS : CUSOLVER_STATUS_INVALID_VALUE;
}

/// A batch of matrices, each rows x columns after the operation.
struct Operand {
  const double* first;
  std::int64_t rows;
  std::int64_t columns;
  std::int64_t ld;
  std::int64_t stride;
  bool is_transposed = false;

  [[nodiscard]] std::int64_t extent() const {
    return is_transposed ? (rows - 1) * ld + columns : (columns - 1) * ld + rows;
  }
  [[nodiscard]] double at(std::int64_t k, std::int64_t i, std::int64_t j) const {
    return first[k * stride + (is_transposed ? i * ld + j : j * ld + i)];
  }
  void check(const std::string& name, std::int64_t count) const {
    require(rows > 0 && columns > 0 && count > 0, name + " is empty");
    require(ld >= (is_transposed ? columns : rows),
            "the leading dimension of " + name + " is too small");
    require_on_device(first, sizeof(double) * ((count - 1) * stride + extent()), name);
  }
  [[nodiscard]] bool overlaps(const Operand& other) const {
    return first < other.first + other.extent() && other.first < first + extent();
  }
};

std::size_t device_workspace(std::int64_t n, std::int64_t count) {
  return 8 * n * n * count + 24;
}
std::size_t host_workspace(std::int64_t count) {
  return 8 * count;
}

}  // namespace

cublasStatus_t cublasCreate(cublasHandle_t* handle) {
  return for_cublas(call([&] { *handle = new cublasContext; }));
}
cublasStatus_t cublasSetStream(cublasHandle_t handle, cudaStream_t stream) {
  return for_cublas(Library::set_stream(handle, stream));
}
const char* cublasGetStatusString(cublasStatus_t /*status*/) {
  return "invalid value";
}

cublasStatus_t cublasDgemmStridedBatched(cublasHandle_t handle, cublasOperation_t transa,
                                         cublasOperation_t transb, int m, int n, int k,
                                         const double* alpha, const double* a, int lda,
                                         long long stride_a, const double* b, int ldb,
                                         long long stride_b, const double* beta, double* c, int ldc,
                                         long long stride_c, int count) {
  return for_cublas(call([&] {
    require_usable(handle);
    const Operand left{a, m, k, lda, stride_a, transa == CUBLAS_OP_T};
    const Operand right{b, k, n, ldb, stride_b, transb == CUBLAS_OP_T};
    const Operand result{c, m, n, ldc, stride_c};
    left.check("A", count);
    right.check("B", count);
    result.check("C", count);
    require(!result.overlaps(left) && !result.overlaps(right) &&
                (count == 1 || stride_c >= result.extent()),
            "C overlaps another matrix");
    submit(handle->stream, [=, scale = *alpha, kept = *beta] {
      for (std::int64_t item = 0; item < count; ++item) {
        for (std::int64_t e = 0; e < std::int64_t{m} * n; ++e) {
          double sum = 0;
          for (int l = 0; l < k; ++l) sum += left.at(item, e % m, l) * right.at(item, l, e / m);
          double& entry = c[item * stride_c + e / m * ldc + e % m];
          entry = scale * sum + (kept != 0 ? kept * entry : 0);
        }
      }
    });
  }));
}

cusolverStatus_t cusolverDnCreate(cusolverDnHandle_t* handle) {
  return for_cusolver(call([&] { *handle = new cusolverDnContext; }));
}
cusolverStatus_t cusolverDnSetStream(cusolverDnHandle_t handle, cudaStream_t stream) {
  return for_cusolver(Library::set_stream(handle, stream));
}
cusolverStatus_t cusolverDnCreateParams(cusolverDnParams_t* params) {
  return for_cusolver(call([&] { *params = new cusolverDnParams; }));
}
cusolverStatus_t cusolverDnDestroyParams(cusolverDnParams_t params) {
  return for_cusolver(destroy(params));
}

cusolverStatus_t cusolverDnXsyevBatched_bufferSize(
    cusolverDnHandle_t handle, cusolverDnParams_t params, cusolverEigMode_t /*jobz*/,
    cublasFillMode_t /*uplo*/, std::int64_t n, cudaDataType /*type_a*/, const void* /*a*/,
    std::int64_t lda, cudaDataType /*type_w*/, const void* /*w*/, cudaDataType /*compute_type*/,
    std::size_t* device_bytes, std::size_t* host_bytes, std::int64_t count) {
  return for_cusolver(call([&] {
    require_usable(handle);
    require_usable(params);
    require(n > 0 && lda >= n && count > 0, "the sizes of an eigenproblem are wrong");
    *device_bytes = device_workspace(n, count);
    *host_bytes = host_workspace(count);
  }));
}

cusolverStatus_t cusolverDnXsyevBatched(cusolverDnHandle_t handle, cusolverDnParams_t params,
                                        cusolverEigMode_t jobz, cublasFillMode_t uplo,
                                        std::int64_t n, cudaDataType type_a, void* a,
                                        std::int64_t lda, cudaDataType type_w, void* w,
                                        cudaDataType compute_type, void* device_buffer,
                                        std::size_t device_bytes, void* host_buffer,
                                        std::size_t host_bytes, int* info, std::int64_t count) {
  return for_cusolver(call([&] {
    require_usable(handle);
    require_usable(params);
    require_no_capture("cusolverDnXsyevBatched");
    require(type_a == CUDA_R_64F && type_w == CUDA_R_64F && compute_type == CUDA_R_64F,
            "the data is double");
    require(jobz == CUSOLVER_EIG_MODE_VECTOR && uplo == CUBLAS_FILL_MODE_LOWER,
            "this mode is not simulated");
    require(n * lda * count <= INT_MAX, "the batch is too large");
    Operand{static_cast<double*>(a), n, n, lda, n * lda}.check("A", count);
    require_on_device(w, sizeof(double) * n * count, "W");
    require_on_device(info, sizeof(int) * count, "info");
    require_on_device(device_buffer, device_bytes, "the workspace");
    require(device_bytes >= device_workspace(n, count) && host_buffer != nullptr &&
                host_bytes >= host_workspace(count),
            "a workspace is too small");
    submit(handle->stream, [=] {
      ++open_record().eigenproblem_batches;
      for (std::int64_t k = 0; k < count; ++k) {
        Eigen::Map<Eigen::MatrixXd> stored(static_cast<double*>(a) + k * n * lda, lda, n);
        const Eigen::MatrixXd matrix = stored.topRows(n);
        require(matrix.allFinite(), "cuSOLVER was given a number that is not finite");
        const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(matrix);
        stored.topRows(n) = solver.eigenvectors();
        std::copy_n(solver.eigenvalues().data(), n, static_cast<double*>(w) + k * n);
        info[k] = solver.info() == Eigen::Success ? 0 : 1;
      }
    });
  }));
}
