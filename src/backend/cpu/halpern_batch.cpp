// The CPU multiplies a block of rows, and runs the task on it while the products are in the cache.

#include "backend/cpu/batches.hpp"
#include "backend/halpern_rounds.hpp"
#include "core/memory.hpp"
#include "core/parallel.hpp"
#include "linalg/square.hpp"

namespace quadbound::cpu {
namespace {

constexpr Index largest_jacobi_order = 12;  // Beyond this, a warm start no longer makes up for it.

struct ConeEigensolver {
  const Deadline& deadline;

  void operator()(const kernels::SerialTeam& team,
                  const kernels::Eigenproblem<double>& problem) const {
    if (problem.order <= largest_jacobi_order)
      return kernels::Jacobi::to_convergence()(team, problem);
    find_spectrum(problem.order, problem.matrix, problem.values, problem.vectors, deadline);
  }
};

class HalpernRunner {
 public:
  template <class T>
  struct Array {
    std::vector<T> values;

    [[nodiscard]] T* data() { return values.data(); }
    void upload(std::span<const T> from) { std::ranges::copy(from, values.begin()); }
    void download(std::span<T> to) const { std::ranges::copy(values, to.begin()); }
  };
  using Matrix = SlicedMatrix;
  static constexpr bool is_on_gpu = false;

  HalpernRunner(const HalpernProblems& problems, const StepKernels& kernels, int threads,
                const Deadline& deadline)
      : kernels_(kernels),
        threads_(threads),
        deadline_(deadline),
        members_(problems.members),
        controls_{std::vector<HalpernControl>(members_)} {
    for (const kernels::ConeView& cone : problems.cones) {
      const bool is_matrix = cone.kind == kernels::ConeKind::semidefinite;
      cone_work_ = std::max(cone_work_,
                            10 * (is_matrix ? cone.order * cone.order * cone.order : cone.order));
    }
  }

  void activate() const {}
  [[nodiscard]] bool is_overdue() const { return deadline_.passed(); }
  Array<HalpernControl>& controls() { return controls_; }

  template <class T>
  [[nodiscard]] Array<T> array_of(std::span<const T> values) const {
    deadline_.poll(static_cast<double>(values.size_bytes()));
    Array<T> array;
    // A product jumps about in its vector, and huge pages spare it the address translations.
    if constexpr (std::is_same_v<T, double>) array.values = reserved(std::ssize(values));
    array.values.assign(values.begin(), values.end());
    return array;
  }
  [[nodiscard]] Matrix load(const SparseRows& rows, Index /*columns*/) const {
    deadline_.poll(14 * static_cast<double>(rows.entries()));
    return Matrix(rows);
  }

  template <class Task>
  void for_each(Index items, const Task& task) {
    for_each_chunk(threads_, items, chunk_for(2 * members_), [&](Index begin, Index end) {
      for_each_entry(begin, end - begin, [&](Index item, Index e, Index member) {
        task(item, e, controls_.values[member], 0);
      });
    });
  }

  template <class Task>
  void multiply(const Matrix& matrix, const double* vectors, const Task& task) {
    for_each_block(matrix, vectors, [&](Index first, Index count, const double* products) {
      if constexpr (std::is_same_v<Task, kernels::StepColumn<true>>) {
        kernels_.step_columns(task, first, count, products);
      } else if constexpr (std::is_same_v<Task, kernels::StepRow<true>>) {
        kernels_.step_rows(task, first, count, products);
      } else {
        for_each_entry(first, count, [&](Index item, Index e, Index member) {
          task(item, e, controls_.values[member], *products++);
        });
      }
    });
  }

  template <class Task>
  void add_up(const Matrix& matrix, const double* vectors, const Task& task,
              std::span<HalpernReport> reports) {
    std::vector<HalpernReport> of_blocks(matrix.blocks() * members_);
    for_each_block(matrix, vectors, [&](Index first, Index count, const double* products) {
      for (Index member = 0; member < members_; ++member) {
        HalpernReport sum;
        for (Index k = 0; k < count; ++k) {
          task(first + k, (first + k) * members_ + member, controls_.values[member],
               products[k * members_ + member], sum);
        }
        of_blocks[first / Matrix::block_rows * members_ + member] = sum;
      }
    });
    for (Index e = 0; e < std::ssize(of_blocks); ++e) reports[e % members_].add(of_blocks[e]);
  }

  void step_cones(const kernels::StepCones& task) const {
    for_each_chunk(threads_, members_ * task.cone_count, chunk_for(cone_work_),
                   [&](Index begin, Index end) {
                     for (Index item = begin; item < end; ++item)
                       task(kernels::SerialTeam{}, item, ConeEigensolver{deadline_});
                   });
  }

  template <class Step>
  bool run(Index steps, const Step& step) const {
    for (Index k = 0; k < steps; ++k) {
      if (k % 4 == 3 && deadline_.passed()) return false;
      step(k);
    }
    return true;
  }

 private:
  template <class Visit>
  void for_each_entry(Index first, Index count, const Visit& visit) const {
    for (Index item = first, e = first * members_; item < first + count; ++item) {
      for (Index member = 0; member < members_; ++member) visit(item, e++, member);
    }
  }

  template <class Visit>
  void for_each_block(const Matrix& matrix, const double* vectors, const Visit& visit) const {
    const Index work = members_ * (std::ssize(matrix.value) + 2 * matrix.rows);
    const Index chunk = chunk_for(4 * work / std::max<Index>(matrix.blocks(), 1));
    for_each_chunk(threads_, matrix.blocks(), chunk, [&](Index begin, Index end) {
      Vector products((Matrix::block_rows + 1) * members_);
      for (Index b = begin; b < end; ++b) {
        kernels_.multiply(matrix.block(b), vectors, members_, products.data());
        const Index first = b * Matrix::block_rows;
        visit(first, std::min<Index>(Matrix::block_rows, matrix.rows - first), products.data());
      }
    });
  }

  const StepKernels& kernels_;
  int threads_;
  const Deadline& deadline_;
  Index members_;
  Index cone_work_ = 1;
  Array<HalpernControl> controls_;
};

}  // namespace

std::unique_ptr<HalpernBatch> load_halpern_batch(const HalpernProblems& problems,
                                                 const LaneKernels& kernels, int threads,
                                                 const Deadline& deadline) {
  return std::make_unique<HalpernRounds<HalpernRunner>>(problems, *kernels.steps, threads,
                                                        deadline);
}

}  // namespace quadbound::cpu
