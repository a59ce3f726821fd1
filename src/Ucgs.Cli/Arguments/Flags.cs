using Ucgs.Sets;

namespace Ucgs.Cli.Arguments;

/// <summary>The tool's flags. Scripts depend on these names, so a released one never changes.</summary>
internal static class Flags
{
    private const string File = "file", NumberOrFile = "x|file";

    public static readonly Option Problem =
        Valued("--problem", File, "A program as MPS, QPS, LP, CBF or SDPA, in place of --objective and --set.");

    // The objective.
    public static readonly Option Data = Valued("--data", File, "Samples, one a row, with their target; or anchors.");
    public static readonly Option Target = Valued("--target", "column", "The target in --data, by name or number (default: the last column, or the LIBSVM label).");
    public static readonly Option Matrix =
        Valued("--matrix", File, "A, Q, the loadings, the anchors, the observed entries, or the C of nearest.");
    public static readonly Option Vector = Valued("--vector", File, "b or c (beside --matrix, the default is 0).");
    public static readonly Option Weights =
        Valued("--weights", File, "A weight for each sample, anchor or entry (default: 1).");
    public static readonly Option Intercept =
        Switch("--intercept", "Add a constant to every prediction, free of the set. It comes last in the solution.");
    public static readonly Option DropMissing =
        Switch("--drop-missing", "Leave out the samples, anchors or dates that have a missing value.");
    public static readonly Option Prices =
        Valued("--prices", File, "Prices, one date a row. Their simple returns give Q as a covariance, or the scenarios.");
    public static readonly Option Returns =
        Valued("--returns", File, "Returns, one date a row: Q is their covariance, or they are the scenarios.");
    public static readonly Option Field =
        Valued("--field", "name", "Which of each asset's fields to read (default: the adjusted close, or the close).");
    public static readonly Option Periods =
        Valued("--periods", "n", "Multiply that covariance: 252 makes a daily one yearly (default: 1).");
    public static readonly Option Repair =
        Switch("--repair", "Add to the diagonal of an indefinite Q the least that makes it convex.");
    public static readonly Option FactorCovariance =
        Valued("--factor-covariance", File, "F of factor-risk, whose loadings B are --matrix, one variable a row.");
    public static readonly Option SpecificVariances =
        Valued("--specific-variances", NumberOrFile, "d of factor-risk: a variance for each variable.");
    public static readonly Option L1Penalty =
        Valued("--l1-penalty", NumberOrFile, "Add sum c_i |x_i| to the objective: the lasso's penalty.");
    public static readonly Option L2Penalty =
        Valued("--l2-penalty", NumberOrFile, "Add sum c_i x_i^2 / 2 to the objective: the ridge penalty.");
    public static readonly Option Level =
        Valued("--level", "x", "The level of cvar: 0.95, the default, averages the worst 5% of the losses.");
    public static readonly Option Prior = Valued("--prior", File, "q of entropy: a positive number for each variable (default: 1).");
    public static readonly Option TradingCost =
        Valued("--trading-cost", NumberOrFile, "Add sum c_i |x_i - h_i| to the objective, where h is --holdings.");
    public static readonly Option Holdings =
        Valued("--holdings", NumberOrFile, "The present point h, for --trading-cost and --max-turnover.");
    public static readonly Choice<bool> Triplets =
        YesOrNo("--triplets", "Whether each line of --matrix is a row, a column and a value");
    public static readonly Option P = Valued("--p", "p", "The exponent of norm (1 to inf, default 2) or of power (1 to 2); with other objectives, that of lp-ball.");
    public static readonly Option Delta = Valued("--delta", "x", "Where huber turns from square to linear (default: 1).");
    public static readonly Option Tau = Valued("--tau", "x", "The level of quantile, from 0 to 1 (default: 0.5).");
    public static readonly Option NoConvexityCheck = Switch("--no-convexity-check", "Trust that Q is positive semidefinite. If it is not, the bound is void.");
    public static readonly Choice<bool> SpectralNorm = new("--norm", "The norm of the distances (default: frobenius).", ("frobenius", false), ("spectral", true))
    {
        Synonyms = [("euclidean", false)],
    };

    // The set.
    public static readonly Option Radius = Valued("--radius", "r", "The radius of a ball, the sum of a simplex, or the trace (default: 1).");
    public static readonly Option AtMost = Switch("--at-most", "Let the sum or the trace fall short of --radius.");
    public static readonly Option Center = Valued("--center", NumberOrFile, "The centre of a ball (default: 0).");
    public static readonly Option Lower = Valued("--lower", NumberOrFile, "Lower bounds: one number for all variables, or a file of them.");
    public static readonly Option Upper = Valued("--upper", NumberOrFile, "Upper bounds: one number for all variables, or a file of them.");
    public static readonly Option K = Valued("--k", "k", "The k of k-sparse, k-norm-ball and fantope.");
    public static readonly Option MinEigenvalue =
        Valued("--min-eigenvalue", "x", "The least that an eigenvalue in the elliptope may be (default: 0).");
    public static readonly Option Vertices = Valued("--vertices", File, "The points of a hull, one a row.");
    public static readonly Option BallP = Valued("--ball-p", "p", "The exponent of lp-ball, from 1 to inf.");
    public static readonly Option BallWeights = Valued("--ball-weights", File, "The weights of weighted-l1-ball or ordered-weight-ball.");
    public static readonly Option BallMatrix = Valued("--ball-matrix", File, "The P of ellipsoid: definite, or with constraints semidefinite.");
    public static readonly Option Groups = Valued("--groups", File, "A whole number for each variable; equal ones form a group.");
    public static readonly Option InequalityMatrix = Valued("--a-ub", File, "A in the rows Ax <= b.");
    public static readonly Option InequalityVector = Valued("--b-ub", NumberOrFile, "b in the rows Ax <= b.");
    public static readonly Option EqualityMatrix = Valued("--a-eq", File, "E in the rows Ex = d.");
    public static readonly Option EqualityVector = Valued("--b-eq", NumberOrFile, "d in the rows Ex = d.");
    public static readonly Option MaxTurnover =
        Valued("--max-turnover", "x", "A limit on |x - h|_1, where h is --holdings.");
    public static readonly Option MaxLeverage = Valued("--max-leverage", "x", "A limit on |x|_1: the gross leverage.");
    public static readonly Option MaxRisk =
        Valued("--max-risk", "x", "A limit on sqrt(x'Cx), where C is the objective's covariance or --risk-matrix.");
    public static readonly Option MaxTrackingError =
        Valued("--max-tracking-error", "x", "A limit on sqrt((x - b)'C(x - b)), where b is --benchmark.");
    public static readonly Option Benchmark = Valued("--benchmark", NumberOrFile, "The b of --max-tracking-error.");
    public static readonly Option RiskMatrix =
        Valued("--risk-matrix", File, "The covariance C of those two limits, in place of the objective's.");
    public static readonly Option Reach = Valued(
        "--reach", "R", "How far from 0 a variable with no bound may go. It is never needed.");
    public static readonly Option Shape = Valued("--shape", "RxC", "The rows and columns of a matrix variable, as 20x30 (default: square).");
    public static readonly Choice<SpectralOracle> Oracle = new("--oracle", "How a spectral set finds its extreme vector (default: auto, by size).",
        ("auto", SpectralOracle.Auto), ("direct", SpectralOracle.Direct), ("lanczos", SpectralOracle.Lanczos));

    // Reading files.
    public static readonly Option Ignore =
        Several("--ignore", "columns", "Columns to leave out of the tables, with commas between them.");
    public static readonly Option Missing =
        Several("--missing", "marks", "What marks a missing value besides an empty cell or NA, such as -99.99.");
    public static readonly Option Sheet = Valued(
        "--sheet", "name", "The sheet of an .xlsx, or the array of an .npz. For one file alone, write book.xlsx#name.");
    public static readonly Option Encoding = Valued("--encoding", "name", "The encoding of text with no byte-order mark, such as windows-1250.");
    public static readonly Option IndexBase =
        Valued("--index-base", "0|1", "The first index of a LIBSVM file, or of triplets.");
    public static readonly Option Features = Valued("--features", "n", "The number of features of a LIBSVM file.");
    public static readonly Choice<char?> Delimiter = new("--delimiter", "What separates a table's cells: comma, semicolon, tab, space, bar or colon, or the character itself.",
        ("comma", ','), ("semicolon", ';'), ("tab", '\t'), ("space", ' '), ("bar", '|'), ("colon", ':'))
    {
        HelpName = "name",
        Synonyms = [(",", ','), (";", ';'), ("\t", '\t'), (@"\t", '\t'), (" ", ' '), ("|", '|'), (":", ':')],
    };

    public static readonly Choice<char?> DecimalMark = new("--decimal", "A table's decimal mark.", ("point", '.'), ("comma", ','))
    {
        Synonyms = [(".", '.'), (",", ',')],
    };

    public static readonly Choice<bool> Header = YesOrNo("--header", "Whether a table has a row of names");

    // Solving.
    public static readonly Option Tolerance = Valued("--tol", "x", "The absolute gap to prove.");
    public static readonly Option RelativeTolerance = Valued("--rel-tol", "x", "The gap to prove, relative to the value. Meeting either tolerance is enough.");
    public static readonly Option TimeLimit =
        Valued("--time-limit", "seconds", "Stop after this time, set-up included.");
    public static readonly Option MaxIterations = Valued("--max-iterations", "n", "Stop after so many iterations (default: 1000000).");
    public static readonly Option Start = Valued("--start", File, "A point of the set to start from.");
    public static readonly Option Threads = Valued("--threads", "n", "Threads for large products (default: 1).");
    public static readonly Option Mpi = Switch("--mpi", "Under mpiexec: each rank reads its own samples, as in --data part{rank}.svm.");
    public static readonly Option Repeat = Valued("--repeat", "n", "Report the median time of so many cold solves.");
    public static readonly Option Seed = Valued("--seed", "s", "The seed of the generated data (default: 1).");
    public static readonly Choice<Method> Method = new("--method", "The outer method (default: accelerated).",
        ("accelerated", Ucgs.Method.Accelerated), ("paper", Ucgs.Method.Paper), ("cg", Ucgs.Method.ConditionalGradient));

    public static readonly Choice<InnerSolver> Inner = new(
        "--inner", "The inner solver: auto (the default), cg, corrective, projection or lazy.",
        ("auto", InnerSolver.Auto), ("cg", InnerSolver.ConditionalGradient), ("corrective", InnerSolver.Corrective),
        ("projection", InnerSolver.Projection),
        ("lazy", InnerSolver.Lazy))
    {
        HelpName = "name",
    };

    public static readonly Choice<BackendKind> Backend = new("--backend", "The linear algebra: auto, managed, mkl or openblas (default: UCGS_BACKEND, or auto).",
        ("auto", BackendKind.Auto), ("managed", BackendKind.Managed), ("mkl", BackendKind.Mkl), ("openblas", BackendKind.OpenBlas))
    {
        HelpName = "name",
    };

    // Results.
    public static readonly Option Out = Valued("--out", File, "Write the solution as .csv, .mtx or .npy.");
    public static readonly Option NamedOut =
        Valued("--named-out", "file.csv", "Write the solution with the names of its variables.");
    public static readonly Option Multipliers =
        Valued("--multipliers", "file.csv", "Write the multipliers of the rows, limits and bounds, with their names.");
    public static readonly Option Factors =
        Valued("--factors", File, "Write X of a nuclear-ball or of SDPA as its singular values and vectors.");
    public static readonly Option Predict =
        Valued("--predict", File, "Entries of a completed matrix to predict: a row and a column on each line.");
    public static readonly Option Predictions = Valued("--predictions", "file.csv", "Write the entries of --predict.");
    public static readonly Option Trace = Valued("--trace", "file.csv", "Write the value, the bound and the counts of every iteration.");
    public static readonly Option Plot = Valued("--plot", "file.png", "Draw the value, the bound and the gap.");
    public static readonly Option Json = Switch("--json", "Print one JSON object, and nothing else, on stdout.");

    public static Option[] Reading =>
        [Ignore, Missing, Sheet, Delimiter, DecimalMark, Header, Encoding, IndexBase, Features];

    public static Option[] Results => [Out, NamedOut, Trace, Plot, Json];

    /// <summary>The outputs that only some problems have.</summary>
    public static Option[] OwnResults => [Multipliers, Factors, Predictions];

    /// <summary>What every command that solves one problem takes.</summary>
    public static Option[] Solving => [Tolerance, RelativeTolerance, TimeLimit, MaxIterations, Method, Inner, Start,
        Threads, Backend, Repeat, .. Results];

    /// <summary>The flags that may name a file to read, which no output may replace.</summary>
    public static Option[] Inputs =>
        [Data, Matrix, Prices, Returns, Vector, Weights, Center, Lower, Upper, Vertices, BallWeights, BallMatrix,
            Groups, InequalityMatrix, InequalityVector, EqualityMatrix, EqualityVector, Start, Problem, Holdings,
            Benchmark, RiskMatrix,
            FactorCovariance, SpecificVariances, TradingCost, L1Penalty, L2Penalty, Prior, Predict];

    public static Option Valued(string name, string value, string description) => new Option<string>(name) { HelpName = value, Description = description };

    public static Option Switch(string name, string description) => new Option<bool>(name) { Description = description, Arity = ArgumentArity.Zero };

    private static Option<string[]> Several(string name, string value, string description) => new(name)
    {
        HelpName = value,
        Description = description,
        AllowMultipleArgumentsPerToken = true,
        Arity = ArgumentArity.OneOrMore,
    };

    private static Choice<bool> YesOrNo(string name, string question) =>
        new(name, $"{question}; alone it means yes.", ("yes", true), ("no", false))
        {
            Arity = ArgumentArity.ZeroOrOne,
            Synonyms = [("true", true), ("false", false), ("on", true), ("off", false)],
        };
}
