// About how many partitions a subtree's table holds, without listing them.
//
// Knuth's estimate (Math. Comp. 29, 121) builds one at random, a vertex at a time, and multiplies the
// numbers of choices that it had. A block's paths are laid greedily, so it errs low.
#pragma once

#include "compiler.hpp"

namespace graphs {

class Sampler {
    // A search gives up after so many vertices, since the far end of a long graph changes little.
    static constexpr size_t FARTHEST = 400;
    static constexpr int32_t FREE = -1, UNSEEN = -2;

    const Problem &problem;
    // With the leaves in the order of a walk round the tree, those of a subtree are a stretch.
    std::vector<std::pair<int32_t, int32_t>> stretches;
    std::vector<std::vector<std::pair<int32_t, int32_t>>> edges_at;  // (place of the leaf, other end), sorted
    Order leaf_at, block, came_from, touched;
    std::vector<bool> is_boundary;
    Random random{1};
    int32_t first = 0, last = 0;

    bool is_terminal(int32_t vertex) const { return !problem.is_terminal.empty() && problem.is_terminal[vertex]; }

    // Calls meet(free vertex, neighbour) along the edges from the sources. Paths avoid the boundary where they can.
    // False if it gave up.
    template <typename Meet>
    bool search(const Order &sources, Meet meet) {
        Order seen = sources, inner = sources, outer;
        for (int32_t source : sources) came_from[source] = source;
        for (size_t i = 0, j = 0; (i < inner.size() || j < outer.size()) && seen.size() < FARTHEST;) {
            const int32_t vertex = i < inner.size() ? inner[i++] : outer[j++];
            const auto &edges = edges_at[vertex];
            for (auto edge = std::lower_bound(edges.begin(), edges.end(), std::pair(first, 0));
                 edge != edges.end() && edge->first < last && seen.size() < FARTHEST; ++edge) {
                const int32_t u = edge->second;
                meet(vertex, u);
                if (block[u] == FREE && came_from[u] == UNSEEN) came_from[u] = vertex, seen.push_back(u), (is_boundary[u] ? outer : inner).push_back(u);
            }
        }
        touched = seen;
        return seen.size() < FARTHEST;
    }
    void forget_search() {
        for (int32_t vertex : touched) came_from[vertex] = UNSEEN;
    }

    // The ways to flag the blocks: those with a terminal on the boundary must be. Those that reach a
    // free one may, and so may those with a path, which could have been laid through one.
    double flaggings(const std::vector<Order> &blocks, int free_terminals) {
        int optional = 0, forced = 0;
        for (const Order &members : blocks) {
            const int own = int(std::count_if(members.begin(), members.end(), [&](int32_t u) { return is_terminal(u) && is_boundary[u]; }));
            bool reaches = members.size() > 1;
            if (own) ++forced, free_terminals -= own;
            if (own) continue;
            const bool is_whole = search(members, [&](int32_t, int32_t u) { reaches |= block[u] == FREE && !is_boundary[u] && is_terminal(u); });
            forget_search(), optional += reaches || !is_whole;
        }
        double ways = forced > 0, choices = 1;
        for (int k = 1; k <= std::min(optional, free_terminals); ++k) ways += choices = choices * (optional - k + 1) / k;
        return std::max(1.0, ways);
    }

    double trial(Order boundary, int terminals) {
        std::vector<Order> blocks;
        double choices = 1;
        for (size_t k = 0; k < boundary.size(); ++k) {
            std::swap(boundary[k], boundary[k + random.below(boundary.size() - k)]);
            if (block[boundary[k]] != FREE) continue;
            std::vector<std::pair<int32_t, int32_t>> reached;  // each block, and the free vertex beside it
            search({boundary[k]}, [&](int32_t vertex, int32_t u) {
                if (block[u] != FREE && std::none_of(reached.begin(), reached.end(), [&](auto known) { return known.first == block[u]; }))
                    reached.emplace_back(block[u], vertex);
            });
            reached.emplace_back(int32_t(blocks.size()), boundary[k]), choices *= double(reached.size());
            auto [chosen, vertex] = reached[random.below(reached.size())];
            if (size_t(chosen) == blocks.size()) blocks.emplace_back();
            for (; block[vertex] == FREE; vertex = came_from[vertex]) block[vertex] = chosen, blocks[chosen].push_back(vertex);
            forget_search();
        }
        if (terminals) choices *= flaggings(blocks, terminals);
        for (const Order &members : blocks)
            for (int32_t vertex : members) block[vertex] = FREE;
        return choices;
    }

  public:
    explicit Sampler(const Problem &problem)
        : problem(problem), stretches(problem.leaves.size() + problem.nodes.size(), {0, 1}), edges_at(problem.vertices),
          leaf_at(problem.leaves.size()), block(problem.vertices, FREE), came_from(problem.vertices, UNSEEN), is_boundary(problem.vertices) {
        const size_t leaves = problem.leaves.size();
        for (size_t k = 0; k < problem.nodes.size(); ++k) stretches[leaves + k].second = stretches[problem.nodes[k][0]].second + stretches[problem.nodes[k][1]].second;
        for (size_t k = problem.nodes.size(); k--;) {
            int32_t at = stretches[leaves + k].first;
            for (int32_t child : problem.nodes[k]) stretches[child] = {at, at + stretches[child].second}, at = stretches[child].second;
        }
        for (size_t k = 0; k < leaves; ++k) leaf_at[stretches[k].first] = int32_t(k);
        for (size_t place = 0; place < leaves; ++place) {
            const auto [a, b] = problem.leaves[leaf_at[place]];
            edges_at[a].emplace_back(place, b), edges_at[b].emplace_back(place, a);
        }
    }

    double states(size_t node, size_t trials) {
        std::tie(first, last) = stretches.at(node);
        Order inside, boundary;
        for (int32_t place = first; place < last; ++place)
            for (int32_t vertex : problem.leaves[leaf_at[place]])
                if (came_from[vertex] == UNSEEN) came_from[vertex] = vertex, inside.push_back(vertex);
        int terminals = 0;
        for (int32_t vertex : inside) {
            came_from[vertex] = UNSEEN, terminals += is_terminal(vertex);
            if (edges_at[vertex].front().first < first || edges_at[vertex].back().first >= last) boundary.push_back(vertex), is_boundary[vertex] = true;
        }
        double sum = 0;
        for (size_t k = 0; k < trials; ++k) sum += trial(boundary, terminals);
        for (int32_t vertex : boundary) is_boundary[vertex] = false;
        return sum / double(trials);
    }
};

}  // namespace graphs
