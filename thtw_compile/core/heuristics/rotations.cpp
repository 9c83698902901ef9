// Annealing on the elimination tree of a window. A move is a rotation: a vertex changes places with its parent.
// Only these two get new bags, and rotations connect all elimination trees of a graph. Here every bag is a vertex's
// own, so totals and paths are exact.
#include "heuristics/annealing.hpp"

namespace thtw {
namespace {

// Nodes stay where they are, and vertices move among them. At first each is at the node of its number.
template <class Set>
class Rotator {
  public:
    Rotator(const Window& window, Energy& energy, const Schedule& schedule, std::uint64_t seed, Budget& budget)
        : window_(window),
          energy_(energy),
          budget_(budget),
          run_(schedule.run),
          size_(length(window.vertices)),
          is_nested_(energy.problem().model.shape.is_nested),
          is_path_(energy.problem().model.shape.is_path && !is_nested_),
          annealing_(schedule, seed, is_nested_ || energy.kind() != Cost::Kind::largest),
          adjacent_(adjacency_matrix<Set>(induced(energy.problem().graph, window.vertices))),
          heavy_(size_),
          open_(size_),
          spare_(size_),
          nodes_(window.inner, Node{Set(size_)}) {
        for (int v = 0; v < size_ && energy.needs_load(); ++v)
            if (energy.problem().heavy[window.vertices[v]]) heavy_.insert(v);
        for (Span separator : window.attached) {
            const Set clique(size_, separator);
            if (is_path_) nodes_[0].later = open_ = clique;
            for (int v : is_path_ ? Span() : separator) adjacent_[v] |= clique;
        }
    }

    std::vector<int> anneal() {
        Set gone(size_);
        for (int v = 0; v < window_.inner; ++v) {
            if (budget_.is_spent()) return {};
            gone.insert(v);
            add_node(v, gone);
        }
        for (int node = 0; is_nested_ && node < window_.inner; ++node) find_height(node);
        std::vector<int> vertices(window_.inner), parents(window_.inner), order;
        const auto save = [&] {
            for (int node = 0; node < window_.inner; ++node)
                vertices[node] = nodes_[node].vertex, parents[node] = nodes_[node].parent;
        };
        if (!annealing_.run(
                budget_, [&] { return move(); }, save))
            return {};
        std::vector<int> waiting(window_.inner);
        for (int parent : parents)
            if (parent >= 0) ++waiting[parent];
        for (int leaf = 0; leaf < window_.inner; ++leaf)
            for (int node = leaf; node >= 0 && waiting[node] == 0; node = parents[node]) {
                order.push_back(window_.vertices[vertices[node]]);
                waiting[node] = -1;
                if (parents[node] >= 0) --waiting[parents[node]];
            }
        return order;
    }

  private:
    struct Node {
        Set later;  // its bag without its vertex
        int size = 0, load = 0, vertex = 0, parent = -1, height = 0;
        double soft_height = 0;  // a little above the height, and the more so the more leaves lie deep
        std::vector<int> children{};
    };

    void add_node(int v, const Set& gone) {
        Node& node = nodes_[v];
        node.vertex = v;
        (node.later |= adjacent_[v]) -= gone;
        node.size = node.later.size(), node.load = node.later.size_within(heavy_);
        if (const int above = is_path_ ? v + 1 : node.later.lowest(); 0 <= above && above < window_.inner) {
            nodes_[node.parent = above].children.push_back(v);
            nodes_[above].later |= node.later;
        }
        annealing_.scores.push_back(score(v, node.later, node.size, node.load, largest(node.children)));
        budget_.spend(20 + size_ / 64.0);
    }

    // A vertex goes on the same way until a rotation is refused.
    bool move() {
        Random& random = annealing_.random;
        if (--left_ < 0) at_ = random.below(window_.inner), is_rising_ = random.below(2) == 0, left_ = run_;
        const std::vector<int>& children = nodes_[at_].children;
        const int lower = is_rising_ ? at_ : children.empty() ? -1 : children[random.below(length(children))];
        const int upper = lower < 0 ? -1 : nodes_[lower].parent;
        annealing_.ticks += 2;
        if (upper < 0 || !rotate(lower, upper)) return left_ = 0, false;
        at_ = is_rising_ ? upper : lower;
        return true;
    }

    // The sinking vertex keeps its other children, and takes those of the rising one that it is adjacent to.
    bool rotate(int lower, int upper) {
        Node &low = nodes_[lower], &high = nodes_[upper];
        const int rising = low.vertex, sinking = high.vertex;
        below_.clear(), beside_.clear();
        for (int child : high.children)
            if (child != lower) below_.push_back(child);
        for (int child : low.children)
            (is_path_ || nodes_[child].later.contains(sinking) ? below_ : beside_).push_back(child);
        annealing_.ticks += 2 + (3 + length(below_)) * (0.25 + size_ / 1500.0) + length(beside_) / 4.0;
        if (is_nested_ && !accepts_height(high.soft_height)) return false;
        (spare_ = high.later) &= adjacent_[sinking];
        for (int child : below_) spare_ |= nodes_[child].later;
        if (is_path_ && below_.empty()) spare_ |= open_;
        if (!is_path_ || adjacent_[sinking].contains(rising)) spare_.insert(rising);
        spare_.erase(sinking);
        const int size = spare_.size(), load = energy_.needs_load() ? spare_.size_within(heavy_) : 0;
        if (!is_nested_ &&
            !annealing_.accepts(lower, upper, score(sinking, spare_, size, load, largest(below_)),
                                score(rising, high.later, high.size, high.load, std::max(size, largest(beside_)))))
            return false;
        std::swap(low.later, spare_);
        low.size = size, low.load = load, low.vertex = sinking, high.vertex = rising;
        beside_.push_back(lower);
        low.children.swap(below_), high.children.swap(beside_);
        for (int node : {lower, upper})
            for (int child : nodes_[node].children) nodes_[child].parent = node;
        if (is_nested_) find_height(lower);
        while (is_nested_ && upper >= 0 && find_height(upper)) upper = nodes_[upper].parent;
        return true;
    }

    int largest(Span children) const {
        int most = -1;
        for (int child : children) most = std::max(most, nodes_[child].size);
        return most;
    }

    // A bag that lies inside a child's has energy, and nothing else.
    Score score(int v, const Set& later, int size, int load, int largest_child) {
        Score own;
        double pairs = size;
        if (energy_.needs_bags()) {
            bag_.assign(1, window_.vertices[v]);
            for (int u : later) bag_.push_back(window_.vertices[u]);
            own = energy_.of(bag_, budget_), pairs = energy_.pairs_of_first(bag_);
        } else {
            own = energy_.of_counts(size + 1, load + heavy_.contains(v));
        }
        if (largest_child > size) own.violation = own.miss = 0;
        return energy_.with_pairs(own, pairs);
    }

    // Under nested bags all that counts is the height.
    bool accepts_height(double now) {
        const auto weight = [&](double height) { return std::exp(energy_.steepness() * (height - now)); };
        double after = below_.empty() ? weight(2) : 0;
        for (int child : below_) after += weight(nodes_[child].soft_height + 2);
        for (int child : beside_) after += weight(nodes_[child].soft_height + 1);
        return after <= annealing_.chance();
    }

    // Has it changed?
    bool find_height(int at) {
        Node& node = nodes_[at];
        int height = 0;
        double sum = 0;
        for (int child : node.children) height = std::max(height, nodes_[child].height);
        for (int child : node.children) sum += std::exp(energy_.steepness() * (nodes_[child].soft_height - height));
        const double soft = height + 1 + (height > 0 ? std::log(sum) / energy_.steepness() : 0);
        const bool has_changed = height + 1 != node.height || std::abs(soft - node.soft_height) > 1e-3;
        node.height = height + 1, node.soft_height = soft;
        if (node.parent < 0) annealing_.set_only_score({0, height + 1.0, soft});
        annealing_.ticks += 2 + 2 * length(node.children);
        return has_changed;
    }

    const Window& window_;
    Energy& energy_;
    Budget& budget_;
    int run_, size_;
    bool is_nested_, is_path_;
    Annealing annealing_;
    std::vector<Set> adjacent_;
    Set heavy_, open_, spare_;  // a path starts with the open vertices
    std::vector<Node> nodes_;
    std::vector<int> below_, beside_, bag_;
    int at_ = 0, left_ = 0;
    bool is_rising_ = false;
};

}  // namespace

std::vector<int> rotated(const Window& window, Energy& energy, const Schedule& schedule, std::uint64_t seed,
                         Budget& budget) {
    if (length(window.vertices) <= 128) return Rotator<Bitset<2>>(window, energy, schedule, seed, budget).anneal();
    return Rotator<DynamicBitset>(window, energy, schedule, seed, budget).anneal();
}

}  // namespace thtw
