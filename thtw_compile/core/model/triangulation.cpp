// From an ordering to its elimination tree and its maximal bags.
#include "model/decomposition.hpp"

namespace thtw {
namespace {

// Liu's algorithm.
std::vector<int> find_parents(const Graph& graph, Span order, Span place) {
    std::vector<int> parents(order.size(), -1), ancestor(order.size(), -1);
    for (int v : order)
        for (int u : graph[v])
            while (u >= 0 && place[u] < place[v]) {
                if (ancestor[u] < 0) parents[u] = v;
                u = std::exchange(ancestor[u], v);
            }
    return parents;
}

std::vector<int> path_parents(Span order) {
    std::vector<int> parents(order.size(), -1);
    for (int at = 1; at < length(order); ++at) parents[order[at - 1]] = order[at];
    return parents;
}

std::vector<int> subtree_sizes(Span order, Span parents) {
    std::vector<int> sizes(order.size(), 1);
    for (int v : order)
        if (parents[v] >= 0) sizes[parents[v]] += sizes[v];
    return sizes;
}

// Is each subtree a run of the order?
bool is_postorder(Span order, Span place, Span parents) {
    const std::vector<int> sizes = subtree_sizes(order, parents);
    return std::all_of(order.begin(), order.end(), [&](int v) {
        return parents[v] < 0 || place[v] - sizes[v] >= place[parents[v]] - sizes[parents[v]];
    });
}

// Gilbert, Ng and Peyton's column counts: a vertex counts at each earlier neighbour, and once less where two ways meet.
std::vector<int> bag_sizes(const Graph& graph, Span order, Span place, Span parents) {
    std::vector<int> sizes(order.size()), link = numbers(graph.size()), latest(order.size(), -1);
    for (int v : postorder(order, parents)) {
        if (latest[v] < 0) ++sizes[v];
        for (int u : graph[v]) {
            if (place[u] < place[v]) continue;
            ++sizes[v];
            int meeting = std::exchange(latest[u], v);
            if (meeting < 0) continue;
            while (link[meeting] != meeting) meeting = link[meeting] = link[link[meeting]];
            --sizes[meeting];
        }
        if (parents[v] >= 0) sizes[link[v] = parents[v]] += sizes[v] - 1;
    }
    return sizes;
}

// A vertex whose bag lies inside a child's shares that child's node.
void find_nodes(const EliminationTree& tree, Decomposition& found) {
    const int n = length(found.order);
    std::vector<int> heir(n, -1);
    for (int v = 0; v < n; ++v)
        if (tree.parents[v] >= 0 && tree.sizes[v] > tree.sizes[tree.parents[v]]) heir[tree.parents[v]] = v;
    found.homes.resize(n);
    for (int at = n - 1; at >= 0; --at) {
        const int v = found.order[at], parent = tree.parents[v];
        if (parent >= 0 && heir[parent] == v) {
            found.homes[v] = found.homes[parent];
        } else {
            found.homes[v] = length(found.parents);
            found.parents.push_back(parent < 0 ? -1 : found.homes[parent]);
            found.bags.first.push_back(0);
        }
        found.bags.first[found.homes[v] + 1] = tree.sizes[v];
    }
    std::partial_sum(found.bags.first.begin(), found.bags.first.end(), found.bags.first.begin());
}

}  // namespace

std::vector<int> postorder(Span order, Span parents) {
    const std::vector<int> sizes = subtree_sizes(order, parents);
    std::vector<int> largest(order.size(), -1), end(order.size()), listed(order.size());
    for (int v : order)
        if (const int parent = parents[v]; parent >= 0 && (largest[parent] < 0 || sizes[v] > sizes[largest[parent]]))
            largest[parent] = v;
    // Runs are laid out backwards, so that of the largest child is what remains at the front.
    std::vector<int> begin(order.size());
    int free = length(order);
    for (int at = length(order) - 1; at >= 0; --at) {
        const int v = order[at], parent = parents[v];
        if (parent >= 0 && largest[parent] == v) {
            begin[v] = begin[parent];
        } else {
            begin[v] = (parent < 0 ? free : end[parent]) -= sizes[v];
        }
        listed[end[v] = begin[v] + sizes[v] - 1] = v;
    }
    return listed;
}

EliminationTree elimination_tree(const Graph& graph, Span order, Shape shape) {
    const std::vector<int> place = places(order, graph.size());
    EliminationTree tree;
    tree.parents = shape.is_path && !shape.is_nested ? path_parents(order) : find_parents(graph, order, place);
    if (!shape.is_nested) {
        tree.sizes = bag_sizes(graph, order, place, tree.parents);
        return tree;
    }
    // Nested bags form a path as they are, once each subtree is a run of the order.
    if (shape.is_path && !is_postorder(order, place, tree.parents)) tree.parents = path_parents(order);
    tree.sizes.resize(order.size());
    for (int at = length(order) - 1; at >= 0; --at) {
        const int v = order[at];
        tree.sizes[v] = 1 + (tree.parents[v] < 0 ? 0 : tree.sizes[tree.parents[v]]);
    }
    return tree;
}

std::optional<Decomposition> triangulate(const Graph& graph, std::vector<int> order, Shape shape, int largest) {
    const EliminationTree tree = elimination_tree(graph, order, shape);
    if (std::any_of(tree.sizes.begin(), tree.sizes.end(), [&](int size) { return size > largest; })) return {};
    Decomposition found;
    found.order = std::move(order);
    find_nodes(tree, found);
    found.bags.members.resize(found.bags.total());
    std::vector<std::int64_t> next = found.bags.first;
    std::vector<int> last(found.parents.size(), -1);
    const auto append = [&](int node, int v) { found.bags.members[next[node]++] = last[node] = v; };
    // Each vertex joins the bags on the way up to its own from those of its earlier neighbours.
    Flags is_gone(graph.size());
    for (int v : found.order) {
        append(found.homes[v], v);
        is_gone[v] = 1;
        for (int u : shape.is_nested ? Span() : graph[v])
            for (int node = found.homes[u]; is_gone[u] && last[node] != v; node = found.parents[node]) append(node, v);
    }
    for (int node = 0; shape.is_nested && node < length(last); ++node)
        while (tree.parents[last[node]] >= 0) append(node, tree.parents[last[node]]);
    return found;
}

}  // namespace thtw
