namespace Ucgs.Sets;

/// <summary>The cheapest matching of rows to columns, by shortest augmenting paths with column prices, in O(n³).</summary>
internal sealed class Assignment(int order)
{
    private readonly Block _prices = Block.Allocate(order), _distances = Block.Allocate(order);

    // The columns are kept with the unreached ones first. _cameFrom holds the column before each on its path, or -1.
    private readonly int[] _rowOf = new int[order], _cameFrom = new int[order], _columns = new int[order];

    public int RowOf(int column) => _rowOf[column];

    /// <summary>Matches, and returns the duality gap that rounding has left. The costs are row-major, and at most about 1.</summary>
    public double Solve(ReadOnlySpan<double> costs)
    {
        _prices.Span.Clear();
        _rowOf.AsSpan().Fill(-1);
        for (int row = 0; row < order; row++)
        {
            Augment(costs, row);
        }

        double gap = 0;
        for (int column = 0; column < order; column++)
        {
            Vec.AddScaled(costs.Slice(_rowOf[column] * order, order), -1, _prices, _distances);
            gap += _distances[column] - Vec.Min(_distances);
        }

        return gap + (Ulp * Vec.SumAbsolute(_prices));
    }

    // Dijkstra's search from a new row to a free column, over costs less prices.
    [MethodImpl(Hot)]
    private void Augment(ReadOnlySpan<double> costs, int newRow)
    {
        Span<double> prices = _prices, distances = _distances;
        distances.Fill(double.PositiveInfinity);
        for (int i = 0; i < order; i++)
        {
            _columns[i] = i;
        }

        (int row, int column, int unreached, double reach) = (newRow, -1, order, 0);
        while (row >= 0)
        {
            ReadOnlySpan<double> rowCosts = costs.Slice(row * order, order);
            double start = column < 0 ? 0 : reach - (rowCosts[column] - prices[column]);
            int nearest = 0;
            reach = double.PositiveInfinity;
            for (int i = 0; i < unreached; i++)
            {
                int next = _columns[i];
                double distance = start + (rowCosts[next] - prices[next]);
                if (distance < distances[next])
                {
                    (distances[next], _cameFrom[next]) = (distance, column);
                }

                // Among ties a free column ends the search soonest.
                if (distances[next] < reach || (distances[next] == reach && _rowOf[next] < 0))
                {
                    (nearest, reach) = (i, distances[next]);
                }
            }

            column = _columns[nearest];
            unreached--;
            (_columns[nearest], _columns[unreached]) = (_columns[unreached], column);
            row = _rowOf[column];
        }

        foreach (int reached in _columns.AsSpan(unreached))
        {
            prices[reached] += distances[reached] - reach;
        }

        for (; column >= 0; column = _cameFrom[column])
        {
            _rowOf[column] = _cameFrom[column] < 0 ? newRow : _rowOf[_cameFrom[column]];
        }
    }
}
