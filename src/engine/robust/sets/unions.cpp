// Sets whose support function is a sum or a maximum of their parts' (Lemma 4.2, iv, vi and vii).

#include "engine/robust/sets/region.hpp"
#include "engine/robust/spectra.hpp"

namespace quadbound::uncertainty {
namespace {

class Composed : public Region {
 public:
  explicit Composed(const std::vector<Set>& parts, bool may_differ_in_rows = false)
      : Region(shared_traits(parts, may_differ_in_rows)), parts_(parts) {}

 protected:
  [[nodiscard]] std::span<const Set> later_parts() const { return std::span(parts_).subspan(1); }

  std::vector<Set> parts_;
};

class MinkowskiSum final : public Composed {
 public:
  explicit MinkowskiSum(const std::vector<Set>& parts) : Composed(parts) {
    has_longest = false;
    for (const Set& part : later_parts()) {
      omega += part->omega;
      outer_radius += part->outer_radius;
      inner_radius = std::min(inner_radius, part->inner_radius);
    }
  }

  [[nodiscard]] Worst maximise(Values direction) const override {
    Worst sum{0, Vector(entries())};
    for (const Set& part : parts_) {
      const Worst own = part->maximise(direction);
      sum.value += own.value;
      add_multiple(sum.delta, 1, own.delta);
    }
    return sum;
  }

  Affine support(Builder& builder, const Affines& direction) const override {
    Affine sum;
    for (const Set& part : parts_) sum.add(1, part->support(builder, direction));
    return sum;
  }
};

class Hull final : public Composed {
 public:
  explicit Hull(const std::vector<Set>& parts) : Composed(parts) {
    for (const Set& part : later_parts()) {
      omega = std::max(omega, part->omega);
      outer_radius = std::max(outer_radius, part->outer_radius);
      inner_radius = std::max(inner_radius, part->inner_radius);
    }
  }

  [[nodiscard]] Worst maximise(Values direction) const override {
    return worst_of([&](const Region& part) { return part.maximise(direction); });
  }

  Affine support(Builder& builder, const Affines& direction) const override {
    Affines each;
    for (const Set& part : parts_) each.push_back(part->support(builder, direction));
    return builder.largest(each);
  }

  [[nodiscard]] Vector stretch(Values e, Values y) const override {
    const auto of_part = [&](const Region& part) {
      Vector delta = part.stretch(e, y);
      return Worst{robust::length(perturbed(e, delta, y)), delta};
    };
    return worst_of(of_part).delta;
  }

  Affine longest(Builder& builder, const Affines& e, const Affines& y) const override {
    Affines each;
    for (const Set& part : parts_) each.push_back(part->longest(builder, e, y));
    return builder.largest(each);
  }

 private:
  [[nodiscard]] Worst worst_of(const std::function<Worst(const Region&)>& of_part) const {
    Worst worst = of_part(*parts_[0]);
    for (const Set& part : later_parts()) {
      if (Worst own = of_part(*part); own.value > worst.value) worst = std::move(own);
    }
    return worst;
  }
};

class Stacked final : public Composed {
 public:
  explicit Stacked(const std::vector<Set>& parts) : Composed(parts, true) {
    for (const Set& part : later_parts()) {
      rows += part->rows;
      omega = std::hypot(omega, part->omega);
      outer_radius = std::hypot(outer_radius, part->outer_radius);
      inner_radius = std::min(inner_radius, part->inner_radius);
    }
  }

  [[nodiscard]] Worst maximise(Values direction) const override {
    Worst all;
    for (const Set& part : parts_) {
      const Worst own = part->maximise(direction.subspan(all.delta.size(), part->entries()));
      all.value += own.value;
      all.delta.insert(all.delta.end(), own.delta.begin(), own.delta.end());
    }
    return all;
  }

  Affine support(Builder& builder, const Affines& direction) const override {
    Affine sum;
    auto next = direction.begin();
    for (const Set& part : parts_) {
      sum.add(1, part->support(builder, {next, next + part->entries()}));
      next += part->entries();
    }
    return sum;
  }

  [[nodiscard]] Vector stretch(Values e, Values y) const override {
    Vector delta;
    for (const Set& part : parts_) {
      const Vector own = part->stretch(e.subspan(std::ssize(delta) / columns, part->rows), y);
      delta.insert(delta.end(), own.begin(), own.end());
    }
    return delta;
  }

  Affine longest(Builder& builder, const Affines& e, const Affines& y) const override {
    Affines each;
    auto next = e.begin();
    for (const Set& part : parts_) {
      each.push_back(part->longest(builder, {next, next + part->rows}, y));
      next += part->rows;
    }
    return builder.long_norm(std::move(each));
  }
};

}  // namespace

Set sum(const std::vector<Set>& parts) {
  return set_from(std::make_shared<MinkowskiSum>(parts), "sum", parts);
}

Set hull(const std::vector<Set>& parts) {
  return set_from(std::make_shared<Hull>(parts), "hull", parts);
}

Set product(const std::vector<Set>& parts) {
  return set_from(std::make_shared<Stacked>(parts), "product", parts);
}

}  // namespace quadbound::uncertainty
