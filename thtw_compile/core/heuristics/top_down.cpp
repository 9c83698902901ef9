// Hypertree decompositions from the root down: Gottlob and Samer's det-k-decomp, with only a few covers at each node.
// Choosing covers first finds the few large bags that share their edges well, which annealing seldom does.
#include "base/random.hpp"
#include "heuristics/energy.hpp"
#include "heuristics/orderings.hpp"

namespace thtw {
namespace {

constexpr int tries = 4;  // vertices of a component that are tried as the one that its first bag must hold

class TopDown {
  public:
    TopDown(const Problem& problem, Span guide, const Limits& limits, std::uint64_t seed, Budget& budget)
        : problem_(problem),
          limits_(problem.cover_limits(limits)),
          solver_(problem, seed),
          random_(seed),
          budget_(budget),
          place_(places(guide, problem.size())),
          stamps_(problem.size()) {}

    // Trees get too deep for recursion.
    std::optional<Decomposition> decompose() {
        Block all{.parts = split(numbers(problem_.size()), {})};
        for (std::vector<Block*> stack{&all}; !stack.empty();) {
            if (budget_.is_spent()) return {};
            Block& block = *stack.back();
            while (block.solved < length(block.parts) && block.parts[block.solved]->is_solved) ++block.solved;
            Block* next = block.solved < length(block.parts) ? block.parts[block.solved] : nullptr;
            const bool has_bag = &block == &all || !block.bags.empty();
            if (next != nullptr && !next->has_failed) {
                stack.push_back(next);
            } else if (next == nullptr && has_bag) {
                block.is_solved = true, stack.pop_back();
            } else if (!try_next_bag(block)) {
                block.has_failed = true, stack.pop_back();
            }
        }
        if (all.has_failed) return {};
        Sets bags;
        std::vector<Cover> covers;
        for (std::size_t at = 0; at < all.parts.size(); ++at) {
            const Block& block = *all.parts[at];
            bags.push_back(block.bags.back());
            covers.push_back(block.cover);
            all.parts.insert(all.parts.end(), block.parts.begin(), block.parts.end());
        }
        return rooted(problem_.size(), bags, covers, false);
    }

  private:
    // A component of the graph without a separator.
    struct Block {
        std::vector<int> separator{};
        int last = 0, size = 0;                // its last vertex in the guide
        std::vector<int> pivots{};             // still to be tried, from the back
        std::vector<std::vector<int>> bags{};  // that have been tried; the rest is about the last
        Cover cover{};
        std::vector<Block*> parts{};
        int solved = 0;  // of those
        bool is_solved = false, has_failed = false;
    };

    // A bag is all that a cover of the separator and a pivot holds of the block: the special condition.
    bool try_next_bag(Block& block) {
        while (!block.pivots.empty()) {
            std::vector<int> bag = block.separator;
            bag.push_back(block.pivots.back());
            block.pivots.pop_back();
            solver_.take(bag, budget_);
            const std::optional<Cover> cover = solver_.within(limits_, budget_, cover_steps);
            if (!cover) continue;
            block_out(block.separator);
            const std::vector<int> component = explore(block.last, nullptr);
            for (int e : cover->edges)
                for (int v : problem_.edges[e])
                    if (stamps_[v] >= barrier_) bag.push_back(v);
            sort_unique(bag);
            if (std::find(block.bags.begin(), block.bags.end(), bag) != block.bags.end()) continue;
            block.parts = split(component, bag), block.solved = 0, block.cover = *cover;
            block.bags.push_back(bag);
            return true;
        }
        return false;
    }

    // Largest first, since that is the likeliest to fail. The first pivot is the guide's, and the others lie next
    // to the separator.
    std::vector<Block*> split(Span vertices, Span bag) {
        std::vector<Block*> parts;
        block_out(bag);
        for (int start : vertices) {
            if (stamps_[start] >= barrier_) continue;
            Block found;
            const std::vector<int> component = explore(start, &found);
            found.size = length(component);
            found.last = *std::max_element(component.begin(), component.end(),
                                           [&](int u, int v) { return place_[u] < place_[v]; });
            std::vector<int> near = found.pivots.empty() ? component : found.pivots;
            random_.shuffle(near);
            found.pivots.assign(near.begin(), near.begin() + std::min(length(near), tries - 1));
            std::erase(found.pivots, found.last);
            found.pivots.push_back(found.last);
            sort_unique(found.separator);
            parts.push_back(&blocks_.try_emplace({found.last, found.separator}, found).first->second);
        }
        sort_by(parts, [](const Block* part) { return -part->size; });
        return parts;
    }

    void block_out(Span vertices) {
        barrier_ += 2;
        for (int v : vertices) stamps_[v] = barrier_;
    }

    // The component of a vertex. A block is told its separator, and as pivots all that lie next to that.
    std::vector<int> explore(int start, Block* block) {
        std::vector<int> component{start};
        stamps_[start] = barrier_ + 1;
        double steps = 0;
        for (std::size_t at = 0; at < component.size(); ++at) {
            const int v = component[at];
            for (int u : problem_.graph[v]) {
                if (stamps_[u] < barrier_) stamps_[u] = barrier_ + 1, component.push_back(u);
                if (stamps_[u] != barrier_ || block == nullptr) continue;
                block->separator.push_back(u);
                if (block->pivots.empty() || block->pivots.back() != v) block->pivots.push_back(v);
            }
            steps += 4 + problem_.graph.size(v);
        }
        budget_.spend(30 + steps / 4);
        return component;
    }

    const Problem& problem_;
    CoverLimits limits_;
    CoverSolver solver_;
    Random random_;
    Budget& budget_;
    std::vector<int> place_;
    std::vector<std::int64_t>
        stamps_;  // `barrier_` for a vertex that is blocked out, and one more for one that is seen
    std::int64_t barrier_ = 0;
    std::map<std::pair<int, std::vector<int>>, Block> blocks_;
};

}  // namespace

std::optional<Decomposition> decompose_top_down(const Problem& problem, Span guide, const Limits& limits,
                                                std::uint64_t seed, Budget& budget) {
    budget.spend(10 * (problem.size() + problem.edges.size()));
    return TopDown(problem, guide, limits, seed, budget).decompose();
}

}  // namespace thtw
