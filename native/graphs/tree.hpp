// A binary tree whose leaves are a graph's edges and sites, and the search for a cheap one.
//
// The boundary of a subtree is its vertices that also touch a leaf outside it. A subtree stands for a
// table with a number for each state of its boundary, and a node joins the tables of its children.
#pragma once

#include <array>
#include <cmath>
#include <stdexcept>

#include "adjacency.hpp"

namespace graphs {

// The two ends of an edge, or twice the vertex of a site.
using Leaf = std::array<int32_t, 2>;
// The nodes are numbered on from the leaves. In a finished tree each comes after its children.
using Children = std::array<int32_t, 2>;

// The vertices in rising order, each with the number of leaves inside that touch it.
using Boundary = std::vector<std::pair<int32_t, int32_t>>;

inline Boundary boundary_of(Leaf leaf) {
    if (leaf[0] == leaf[1]) return {{leaf[0], 1}};
    return {{std::min(leaf[0], leaf[1]), 1}, {std::max(leaf[0], leaf[1]), 1}};
}

inline Order degrees_of(size_t vertices, const std::vector<Leaf> &leaves) {
    Order degree(vertices);
    for (auto [a, b] : leaves) ++degree.at(a), degree.at(b) += a != b;
    return degree;
}

// Calls use(vertex, is in a, is in b, stays) for each vertex of either, and gives the joined boundary.
template <typename Use>
Boundary merged(const Boundary &a, const Boundary &b, const Order &degree, Use use) {
    Boundary both;
    both.reserve(a.size() + b.size());
    for (auto i = a.begin(), j = b.begin(); i != a.end() || j != b.end();) {
        const bool in_a = j == b.end() || (i != a.end() && i->first <= j->first), in_b = !in_a || (j != b.end() && i->first == j->first);
        const int32_t vertex = in_a ? i->first : j->first, inside = (in_a ? i++->second : 0) + (in_b ? j++->second : 0);
        use(vertex, in_a, in_b, inside < degree[vertex]);
        if (inside < degree[vertex]) both.emplace_back(vertex, inside);
    }
    return both;
}

// Guesses of the sizes of tables. They guide the search, and never change a result.
struct Model {
    int colours;  // 0 for partitions
    std::vector<double> most;  // the states of a boundary of each size, if its inside is well connected
    // Of the pairs of states that are joined, about this share gives distinct ones: for each vertex
    // that is finished, and for each shared vertex after the first.
    static constexpr double FINISHED = 0.62, SHARED = 0.85;

    double saturated(size_t size) const { return size < most.size() ? most[size] : most.back() * std::pow(8.0, std::min<double>(100, size + 1 - most.size())); }
};

class Tree {
    static constexpr size_t WIDEST = 64;

    struct Node {
        Children children{-1, -1};
        Boundary boundary;
        double states = 1, products = 0;
        int32_t leaves = 1, held = 0;  // `held` counts the vertices of both children's boundaries

        // Finding a new state takes about as long as this many products more.
        double cost() const { return products + 1.5 * states; }
    };

    const Model &model;
    const Order degree;
    const size_t leaf_count;
    std::vector<Node> nodes;
    int32_t root = -1;

    Node joined(Children children, const Node &a, const Node &b) const {
        int shared = 0, held = 0;
        Node node{children, merged(a.boundary, b.boundary, degree, [&](int32_t, bool in_a, bool in_b, bool) { ++held, shared += in_a && in_b; })};
        const size_t size = node.boundary.size();
        node.leaves = a.leaves + b.leaves, node.held = held, node.states = model.saturated(size);
        node.products = model.colours ? model.saturated(held) : a.states * b.states;
        if (!model.colours) {
            const double distinct = node.products * std::pow(Model::FINISHED, held - int(size)) * std::pow(Model::SHARED, std::max(0, shared - 1));
            node.states = std::max(1.0, std::min(node.states, distinct));
        }
        return node;
    }

    int32_t join(int32_t a, int32_t b) {
        nodes.push_back(joined({a, b}, nodes[a], nodes[b]));
        return int32_t(nodes.size()) - 1;
    }

    // Neighbours in the list first, then pairs of those, and so on.
    int32_t join_in_pairs(Order some) {
        for (; some.size() > 1; some.resize((some.size() + 1) / 2))
            for (size_t k = 0; k < some.size(); k += 2) some[k / 2] = k + 1 < some.size() ? join(some[k], some[k + 1]) : some[k];
        return some[0];
    }

    // Tables on the same vertices go together first. The rest join the largest, one after another.
    int32_t join_all(Order some) {
        const auto is_before = [&](int32_t a, int32_t b) {
            const Boundary &x = nodes[a].boundary, &y = nodes[b].boundary;
            if (x.size() != y.size()) return x.size() > y.size();
            return std::lexicographical_compare(x.begin(), x.end(), y.begin(), y.end(), [](auto u, auto w) { return u.first < w.first; });
        };
        std::stable_sort(some.begin(), some.end(), is_before);
        int32_t all = -1;
        for (auto first = some.begin(), last = first; first != some.end(); first = last) {
            last = std::upper_bound(first, some.end(), *first, is_before);
            const int32_t alike = join_in_pairs(Order(first, last));
            all = all < 0 ? alike : join(all, alike);
        }
        return all;
    }

    // Children before their parents, and the larger child first, so that few tables wait at once.
    template <typename Wanted>
    Order upward(Wanted is_wanted) const {
        Order found, stack{root};
        while (!stack.empty()) {
            const int32_t at = stack.back();
            stack.pop_back();
            if (size_t(at) < leaf_count || !is_wanted(nodes[at])) continue;
            auto [a, b] = nodes[at].children;
            if (nodes[a].leaves < nodes[b].leaves) std::swap(a, b);
            found.push_back(at), stack.push_back(a), stack.push_back(b);
        }
        return Order(found.rbegin(), found.rend());
    }

    // Turns ((a, b), c) into ((a, c), b), if that costs less than `allowed` times as much.
    void rotate(int32_t at, int side, int kept, double allowed) {
        const int32_t inner = nodes[at].children[side], c = nodes[at].children[!side];
        if (size_t(inner) < leaf_count || nodes[inner].boundary.empty()) return;
        const int32_t a = nodes[inner].children[kept], b = nodes[inner].children[!kept];
        if (nodes[a].boundary.empty() || nodes[c].boundary.empty()) return;
        Node below = joined({a, c}, nodes[a], nodes[c]), above = joined({inner, b}, below, nodes[b]);
        if (below.cost() + above.products >= allowed * (nodes[inner].cost() + nodes[at].products)) return;
        nodes[inner] = std::move(below), nodes[at] = std::move(above);
    }

  public:
    // The vertices are numbered in the order of their elimination. Each joins the tables that hold it.
    Tree(const Model &model, size_t vertices, const std::vector<Leaf> &leaves)
        : model(model), degree(degrees_of(vertices, leaves)), leaf_count(leaves.size()) {
        std::vector<Order> waiting(vertices + 1);
        const auto wait = [&](int32_t at) { waiting[nodes[at].boundary.empty() ? vertices : nodes[at].boundary[0].first].push_back(at); };
        nodes.reserve(2 * leaf_count);
        for (Leaf leaf : leaves) {
            Node &node = nodes.emplace_back();
            node.boundary = boundary_of(leaf), node.states = model.saturated(node.boundary.size());
            wait(int32_t(nodes.size()) - 1);
        }
        for (size_t vertex = 0; vertex < vertices; ++vertex) {
            if (waiting[vertex].empty()) continue;
            const int32_t all = join_all(std::move(waiting[vertex]));
            const Boundary &boundary = nodes[all].boundary;
            if (boundary.size() > WIDEST) throw std::length_error("too wide");
            // A lone leaf still holds the vertex, and waits for its other end.
            if (size_t(all) >= leaf_count) wait(all);
            else waiting[boundary.size() > 1 && size_t(boundary[0].first) == vertex ? boundary[1].first : vertices].push_back(all);
        }
        root = join_in_pairs(waiting[vertices]);
    }

    // Each long chain, in which one table takes in small ones, is joined in pairs instead. That doubles
    // the boundaries. But long numbers then meet others of their length, and equal stretches are equal subtrees.
    void balance() {
        constexpr size_t SHORTEST_CHAIN = 32;
        const auto heavy_side = [&](int32_t at) { return nodes[nodes[at].children[0]].leaves < nodes[nodes[at].children[1]].leaves; };
        const Order all = upward([](const Node &) { return true; });
        std::vector<bool> is_heavy(nodes.size());
        for (int32_t at : all) is_heavy[nodes[at].children[heavy_side(at)]] = true;
        for (int32_t top : all) {
            if (is_heavy[top]) continue;
            Order chain;
            int32_t at = top;
            for (; size_t(at) >= leaf_count; at = nodes[at].children[heavy_side(at)]) chain.push_back(nodes[at].children[!heavy_side(at)]);
            chain.push_back(at);
            if (chain.size() < SHORTEST_CHAIN) continue;
            const int32_t balanced = join_in_pairs(Order(chain.rbegin(), chain.rend()));
            nodes[top] = nodes[balanced];
        }
    }

    // Rotations at every node that has a say in the cost. With several rounds it anneals.
    void improve(size_t rounds, uint64_t seed) {
        constexpr double HOTTEST = 0.12;
        constexpr size_t COLD_ROUNDS = 2;
        Random random{seed};
        for (size_t round = rounds; round--;) {
            const double temperature = round < COLD_ROUNDS ? 0 : HOTTEST * double(round) / double(rounds);
            for (int32_t at : upward([](const Node &node) { return node.leaves > 2; })) {
                const auto [a, b] = nodes[at].children;
                nodes[at] = joined({a, b}, nodes[a], nodes[b]);
                if (nodes[at].held <= 3) continue;
                const int first = temperature ? int(random.below(4)) : 0, count = temperature ? 1 : 4;
                for (int way = first; way < first + count; ++way)
                    rotate(at, way / 2, way % 2, temperature ? std::pow(1 - random.uniform(), -temperature) : 0.999);
            }
        }
    }

    struct Finished {
        std::vector<int32_t> children;  // two for each node
        std::vector<double> states;     // of the leaves too
        size_t width = 1, held = 2;     // the most vertices of one table, and of two that are joined
        double cost = 0;
    };

    Finished finished() const {
        Finished tree;
        Order number(nodes.size());
        const auto add = [&](int32_t at) {
            number[at] = int32_t(tree.states.size()), tree.cost += nodes[at].cost();
            tree.states.push_back(nodes[at].states), tree.held = std::max<size_t>(tree.held, nodes[at].held);
        };
        for (size_t at = 0; at < leaf_count; ++at) add(int32_t(at));
        for (int32_t at : upward([](const Node &) { return true; })) {
            for (int32_t child : nodes[at].children) tree.children.push_back(number[child]);
            add(at), tree.width = std::max(tree.width, nodes[at].boundary.size());
        }
        return tree;
    }
};

}  // namespace graphs
