#include "kinds/mean_risk/secant_root.hpp"

namespace quadbound::mean_risk {
namespace {

constexpr Index steps_for_a_line = 30;
constexpr double longest_turn = 3;  // A new slope is at most so many times a known one.
/// The root ends when so many lines have left more than this share of the gap.
constexpr Index stall_lines = 4;
constexpr double stall_share = 0.7;
constexpr double same_slope = 1.02;  // Of two lines so alike, the later has the better iterate.
constexpr Index most_lines = 100;
constexpr std::size_t most_kept_lines = 8;

}  // namespace

SecantRoot::SecantRoot(Context& context, const RowPool& pool, std::shared_ptr<const Shift> shift)
    : context_(context),
      model_(context.model),
      sources_{model_, pool, context.user_turns},
      ellas_(model_, context.deadline),
      separator_(sources_),
      shift_(std::move(shift)),
      frontier_(model_.beta, model_.most_deviation()) {
  frontier_.add({0, least_mean(model_)});
}

const SecantRoot::Line* SecantRoot::nearest_line(double slope, double slack) const {
  const Line* nearest = nullptr;
  double least_distance = infinity;
  for (const Line& line : lines_) {
    const double own = line.point.secant->slope;
    const double distance = slope > 0 ? std::max(own / slope, slope / own) : own;
    if (distance > slack * least_distance) continue;
    least_distance = std::min(least_distance, distance);
    nearest = &line;
  }
  return nearest;
}

/// It is that of the root's tangent, first at the best point and then at the worst corner.
double SecantRoot::next_slope() const {
  const Vector& deviations = model_.risk.deviations();
  if (lines_.empty()) {
    const Vector& best = context_.incumbent;
    const double known = best.empty() ? 0 : model_.risk.deviation_of(best);
    const bool is_risky = known > 1e-6 * model_.most_deviation();
    return model_.beta / (2 * (is_risky ? known : std::sqrt(dot(deviations, deviations) / 2)));
  }
  const double corner =
      std::max(frontier_.worst_corner().deviation, 1e-9 * model_.most_deviation());
  const double tangent = model_.beta / (2 * corner);
  const double known = nearest_line(tangent)->point.secant->slope;
  return std::clamp(tangent, known / longest_turn, known * longest_turn);
}

void SecantRoot::add_line() {
  const double slope = next_slope();
  const Line* const nearest = nearest_line(slope, same_slope);
  Line line = nearest != nullptr ? *nearest : Line{{model_.limits}};
  std::shared_ptr<const Shift> shift = shift_;
  if (!shift_) {
    if (!lifted_) lifted_.emplace(model_, Host{context_.threads, context_.deadline});
    const Index steps = (nearest != nullptr ? 1 : 2) * steps_for_a_line;
    shift = lifted_->improve(line.iterate, slope, steps);
    lifted_work_ += static_cast<double>(steps) *
                    LiftedRelaxation::step_work(model_.variables(), std::ssize(model_.equations));
  }
  if (!shift) shift = diagonal_shift(model_, Vector(model_.variables()));
  line.point.secant = std::make_shared<Secant>(model_, shift, slope, model_.limits, std::nullopt);
  ActiveSet set;
  ellas_.resume(std::move(line.point), set);
  const EllasOutcome ending =
      ellas_.solve(set, separator_, infinity, 1000 + 20 * model_.variables());
  Certificate certificate;
  certify(model_, *set.secant, set.limits, set.rows, set.prices, set.w, certificate);
  frontier_.add({slope, ending == EllasOutcome::infeasible ? infinity : certificate.bound});
  bounds_.push_back(frontier_.worst_corner().bound);
  if (lifted_) lifted_->add_rows(set.rows);
  if (ending == EllasOutcome::optimal && keeps(context_.options, "rounding")) {
    Vector x = round_point(sources_, separator_, tidied(model_, set.x, set.limits),
                           context_.bracket.value());
    if (!x.empty() && violation_at(model_, x) <= 0) context_.offer(std::move(x));
  }
  line.point = std::move(set);
  lines_.push_back(std::move(line));
  forget_idle_lines();
}

/// The oldest line that bounds no open piece goes, or else the oldest of all.
void SecantRoot::forget_idle_lines() {
  if (lines_.size() <= most_kept_lines) return;
  const std::vector<Frontier::Piece> pieces = frontier_.pieces_below(context_.bracket.value());
  const auto idle = std::find_if(lines_.begin(), lines_.end() - 1, [&](const Line& line) {
    return std::ranges::none_of(pieces, [&](const Frontier::Piece& piece) {
      return piece.worst.slope == line.point.secant->slope;
    });
  });
  lines_.erase(idle != lines_.end() - 1 ? idle : lines_.begin());
}

bool SecantRoot::has_stalled() const {
  const Index count = std::ssize(bounds_);
  if (count <= stall_lines || count >= most_lines) return count >= most_lines;
  const double value = context_.bracket.value();
  const double earlier = bounds_[count - 1 - stall_lines];
  return value == infinity || value - bounds_.back() > stall_share * (value - earlier);
}

search::Expansion<Node> SecantRoot::expand(search::Region<Node> root) {
  constexpr std::size_t first_lines = 3;  // Fewer give no bound that other searches would yield to.
  do {
    add_line();
  } while (bounds_.size() < first_lines && !context_.is_over());
  search::Expansion<Node> expansion;
  if (!has_stalled() || context_.deadline.passed()) {
    expansion.add(root.bound, bounds_.back(), std::move(root.node));
    return expansion;
  }
  const double value = context_.bracket.value();
  expansion.settle(root.bound, value);
  for (const auto& [deviations, worst] : frontier_.pieces_below(value)) {
    Node node{.point = nearest_line(worst.slope)->point, .deviations = deviations};
    give_secant(node);
    expansion.add(root.bound, worst.bound, std::move(node));
  }
  for (Line& line : lines_) line.iterate = {};
  return expansion;
}

void SecantRoot::give_secant(Node& node) {
  while (!has_stalled() && (lines_.empty() || !context_.is_over())) add_line();
  const auto [least, most] = node.deviations;
  const Secant& known = *nearest_line(frontier_.least_between(least, most).slope)->point.secant;
  const double slope = known.shift->has_minorant() ? known.slope : model_.beta / (least + most);
  node.point.secant =
      std::make_shared<Secant>(model_, known.shift, slope, node.point.limits, node.deviations);
}

}  // namespace quadbound::mean_risk
