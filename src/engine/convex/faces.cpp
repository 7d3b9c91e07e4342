#include "engine/convex/faces.hpp"

#include <map>
#include <numeric>

namespace quadbound::convex {
namespace {

using kernels::packed;

constexpr Index most_fill = 4;  // A face may add so many times the program's entries.

struct MatrixEntry {
  Index cone;
  Index row;
  Index column;
  double value;
};

/// It calls `visit(number of the cone, row, column, the program's row)` for each matrix entry.
template <class Visit>
void for_each_matrix_entry(const Program& program, const Visit& visit) {
  Index number = 0;
  program.for_each_cone([&](const Cone& cone, Index row) {
    for (Index i = 0; i < cone.order && cone.is_matrix(); ++i) {
      for (Index j = 0; j <= i; ++j) visit(number, i, j, row++);
    }
    ++number;
  });
}

/// It returns the way in which each variable might be a relief, or 0.
Vector relief_signs(const Program& program) {
  Vector signs(program.variables());
  program.for_each_cone([&](const Cone& cone, Index first) {
    for (Index i = 0; i < cone.order && cone.is_matrix(); ++i) {
      program.rows.for_each_in_row(first + packed(i, i), [&](Index j, double entry) {
        const double side = entry > 0 ? program.upper[j] : program.lower[j];
        if (entry != 0 && program.cost[j] == 0 && std::isinf(side)) signs[j] = entry > 0 ? 1 : -1;
      });
    }
  });
  const auto check_row = [&](Index i) {
    program.rows.for_each_in_row(i, [&](Index j, double entry) {
      const double side = signs[j] * entry > 0 ? program.row_upper[i] : program.row_lower[i];
      if (entry != 0 && std::isfinite(side)) signs[j] = 0;
    });
  };
  for (Index i = 0, end = program.first_cone_row(); i < end; ++i) check_row(i);
  program.for_each_cone([&](const Cone& cone, Index first) {
    for (Index i = 0; i < cone.order && !cone.is_matrix(); ++i) check_row(first + i);
  });
  for (const int j : program.curvature.column) signs[j] = 0;
  return signs;
}

/// This is a row of a block d aa'. The block's first row is its leader, and has a = 1.
struct BlockRow {
  Index leader;
  double factor;
  double weight = 0;    // This is d, in a leader.
  Index followers = 0;  // A leader counts the block's other rows.
};
using BlockRows = std::map<std::pair<Index, Index>, BlockRow>;  // The key is the cone and the row.

/// It returns the rows of a matrix that is made of semidefinite blocks of rank one, or else none.
BlockRows rank_one_blocks(std::span<const MatrixEntry> entries) {
  BlockRows members;
  for (std::size_t e = 0; e < entries.size();) {
    const auto [cone, row, first, value] = entries[e];
    if (first == row && value > 0) {
      members[{cone, row}] = {row, 1, value};
      ++e;
      continue;
    }
    const auto found = members.find({cone, first});
    if (found == members.end() || found->second.leader != first) return {};
    BlockRow& leader = found->second;
    const BlockRow own = members[{cone, row}] = {first, value / leader.weight};
    ++leader.followers;
    Index count = 0;
    for (; e < entries.size() && entries[e].cone == cone && entries[e].row == row; ++e, ++count) {
      const auto other = members.find({cone, entries[e].column});
      if (other == members.end() || other->second.leader != first) return {};
      const double expected = leader.weight * own.factor * other->second.factor;
      if (!(std::abs(entries[e].value - expected) <= 8 * epsilon * std::abs(expected))) return {};
    }
    if (count != leader.followers + 1) return {};
  }
  return members;
}

/// The reliefs that it takes share no row, unless both have it as a block of its own.
BlockRows find_reliefs(const Program& program, std::vector<Relief>& reliefs) {
  const Vector signs = relief_signs(program);
  if (largest_size(signs) == 0) return {};
  std::vector<std::vector<MatrixEntry>> matrices(program.variables());
  for_each_matrix_entry(program, [&](Index cone, Index i, Index k, Index row) {
    program.rows.for_each_in_row(row, [&](Index j, double entry) {
      if (signs[j] * entry != 0) matrices[j].push_back({cone, i, k, signs[j] * entry});
    });
  });
  std::vector<Index> first_rows;
  program.for_each_cone([&](const Cone&, Index first) { first_rows.push_back(first); });
  BlockRows taken;
  for (Index j = 0; j < program.variables(); ++j) {
    BlockRows members = rank_one_blocks(matrices[j]);
    const auto is_single = [](const BlockRow& member) {
      return member.weight > 0 && member.followers == 0;
    };
    const auto clashes = [&](const BlockRows::value_type& member) {
      const auto other = taken.find(member.first);
      return other != taken.end() && !(is_single(other->second) && is_single(member.second));
    };
    // What a leader's diagonal entry holds is spread over its whole block.
    const auto fills = [&](const BlockRows::value_type& member) {
      const Index row =
          first_rows[member.first.first] + packed(member.first.second, member.first.second);
      const Index entries = program.rows.start[row + 1] - program.rows.start[row];
      return entries * kernels::triangle(member.second.followers) >
             most_fill * program.rows.entries();
    };
    if (members.empty() || std::ranges::any_of(members, clashes) ||
        std::ranges::any_of(members, fills))
      continue;
    taken.merge(members);
    reliefs.push_back({j, signs[j]});
  }
  return taken;
}

/// Each row of a block is linked with its leader. The dual matrix then keeps its entries, and its
/// scale.
Face face_of_reliefs(const BlockRows& members, Index cone, Index order) {
  Face face{{{}}};
  for (Index i = 0; i < order; ++i) {
    const auto found = members.find({cone, i});
    if (found == members.end()) {
      face.bases[0].push_back({i});
    } else if (const BlockRow& own = found->second; own.leader != i) {
      face.bases[0].push_back({i, own.leader, -own.factor});
    }
  }
  return face;
}

std::optional<Face> face_of_pattern(const Program& program, Index first, Index order) {
  const auto is_zero = [&](Index i, Index j) {
    const Index row = first + packed(i, j);
    return program.rows.start[row] == program.rows.start[row + 1] && program.row_lower[row] == 0;
  };
  Face face{{{}}};
  for (Index i = 0; i < order; ++i)
    is_zero(i, i) ? face.zeros.push_back(i) : face.bases[0].push_back({i});
  if (!face.zeros.empty()) return face;
  face.bases.clear();
  std::vector<Index> unseen(order);
  std::iota(unseen.rbegin(), unseen.rend(), 0);
  while (!unseen.empty()) {
    std::vector<BasisVector>& block = face.bases.emplace_back(1, BasisVector{unseen.back()});
    unseen.pop_back();
    for (std::size_t k = 0; k < block.size(); ++k) {
      std::erase_if(unseen, [&, from = block[k].index](Index i) {
        if (is_zero(from, i)) return false;
        block.push_back({i});
        return true;
      });
    }
    std::ranges::sort(block, {}, &BasisVector::index);
  }
  return face.bases.size() > 1 ? std::optional(face) : std::nullopt;
}

}  // namespace

Faces find_faces(const Program& program) {
  Faces faces;
  const BlockRows members = find_reliefs(program, faces.reliefs);
  program.for_each_cone([&](const Cone& cone, Index first) {
    const Index number = std::ssize(faces.of_cones);
    const auto next = members.lower_bound({number, 0});
    const bool is_relieved = next != members.end() && next->first.first == number;
    faces.of_cones.push_back(is_relieved        ? face_of_reliefs(members, number, cone.order)
                             : cone.is_matrix() ? face_of_pattern(program, first, cone.order)
                                                : std::nullopt);
  });
  return faces;
}

}  // namespace quadbound::convex
