// An efficient frontier with one compile. Outside the checkout, write: #r "nuget: Ucgs.Modeling"
#I "../../src/Ucgs.Modeling/bin/Release/net10.0"
#r "Ucgs.Native.dll"
#r "Ucgs.Kernels.dll"
#r "Ucgs.Solver.dll"
#r "Ucgs.Modeling.dll"

// Numbers and arrays become expressions by implicit conversion.
#nowarn "3391"

open Ucgs
open Ucgs.Modeling
open type Ucgs.Modeling.Atoms

let means = [| 0.03; 0.06; 0.10 |]
let covariance = array2D [ [ 0.01; 0.0; 0.0 ]; [ 0.0; 0.04; 0.0 ]; [ 0.0; 0.0; 0.16 ] ]

let model = Model()
let w = model.Variable("w", 3, lower = 0.0)
let aversion = model.Parameter("aversion", 1.0)
let gain, variance = Dot(means, w), QuadForm(w, covariance)

// In F# a comparison is true or false, so constraints are written with EqualTo, AtMost and AtLeast.
model.Maximize(gain - aversion * variance)
let budget = model.Add("budget", Sum(w).EqualTo 1.0)

let frontier () =
    use solver = model.Compile()

    [ for value in [ 0.1; 1.0; 10.0; 1e6 ] do
          solver.Set(aversion, value)
          let result = solver.Resolve()
          result.Status, solver.Value(gain).[0], solver.Value(variance).[0] ]

let points = frontier ()

for status, gain, variance in points do
    printfn "%O: a return of %.4f at a volatility of %.4f" status gain (sqrt variance)

// The least variance of independent assets is 1 / Σ (1 / variance).
let _, _, least = List.last points
let converged = points |> List.forall (fun (status, _, _) -> status = SolveStatus.Converged)
exit (if converged && abs (least * 131.25 - 1.0) < 1e-5 then 0 else 1)
