(* The problem and claims as the checker saw them, in the words of dpexact/checker.py. *)

module V = Verified

let joined separator f items = String.concat separator (Reader.map f items)
let number (q : V.q) = Q.to_string (Q.make q.qnum q.qden)
let vector p = "(" ^ joined ", " number p ^ ")"

(* Odd names are quoted, so that none can pass for a formula or for a line of this report. *)
let label name =
  let is_letter = function 'a' .. 'z' | 'A' .. 'Z' | '_' -> true | _ -> false in
  let is_word = String.for_all (fun char -> is_letter char || Json.is_digit char) name in
  if is_word && name <> "" && is_letter name.[0] then name else "\"" ^ name ^ "\""

let constant_term = max_int

(* The nonzero coefficients by node, with the constant last. A key's path is the binary digits
   of its index plus 2, lowest first. *)
let coefficients row =
  let rec gather row bits place found =
    match row with
    | V.Zero -> found
    | V.Row (left, a, right) ->
        let node = if place = 1 then constant_term else bits + place - 2 in
        (if Z.sign a = 0 then found else (node, a) :: found)
        |> gather left bits (2 * place)
        |> gather right (bits + place) (2 * place)
  in
  List.sort (fun (i, _) (j, _) -> Int.compare i j) (gather row 0 1 [])

let formula labels (form : V.form) =
  let term position (node, a) =
    let size = number { qnum = Z.abs a; qden = form.denominator } in
    let plus, minus = if position = 0 then ("", "-") else (" + ", " - ") in
    (if Z.sign a < 0 then minus else plus)
    ^ if node = constant_term then size
      else if size = "1" then labels.(node)
      else size ^ "*" ^ labels.(node)
  in
  match Reader.mapi term (coefficients form.numerators) with
  | [] -> "0"
  | terms -> String.concat "" terms

let sentence claim =
  let at kind p f = Printf.sprintf "%s, point %s, value %s" kind (vector p) (number f) in
  match claim with
  | V.Feasible (p, f) -> at "feasible" p f
  | V.NotFeasible (p, f, k) ->
      at "not_feasible (of this point)" p f ^ ", constraint " ^ Z.to_string k
  | V.GlobalOptimum (p, f) -> at "global_optimum" p f
  | V.LocalOptimum (p, f) -> at "local_optimum" p f
  | V.Bound f -> "bound (no feasible point beats the value), value " ^ number f
  | V.Infeasible -> "infeasible"
  | V.NotGlobal (p, f, q, g) ->
      at "not_global" p f ^ ", better_point " ^ vector q ^ ", better_value " ^ number g
  | V.NotLocal (p, f, d) -> at "not_local" p f ^ ", direction " ^ vector d
  | V.Unbounded (p, f, d) -> at "unbounded" p f ^ ", ray " ^ vector d

let relation = function
  | V.AtMost -> "<= 0"
  | V.AtLeast -> ">= 0"
  | V.Equal -> "== 0"
  | V.Integer -> "is an integer"

let print ({ problem; variables; claims; _ } : Reader.certificate) (model : V.model) =
  let labels = Array.init (List.length problem.nodes) (fun i -> "#" ^ string_of_int i) in
  List.iter (fun (i, name) -> labels.(i) <- label name) variables;
  let texts = Array.mapi (fun i _ ->
    lazy (formula labels (V.form_of model (V.key_of (Z.of_int i))))) labels
  in
  let shown i = Lazy.force texts.(Z.to_int i) in
  Printf.printf "variables (%s)\n" (joined ", " (fun (i, _) -> labels.(i)) variables);
  let arguments = Array.map (fun _ -> []) labels in
  List.iter (fun (t, us) -> arguments.(Z.to_int (V.index_of t)) <- us) model.maxima;
  problem.nodes |> List.iteri (fun t -> function
    | V.Max _ ->
        Printf.printf "let #%d = max(%s)\n" t
          (joined ", " (fun u -> shown (V.index_of u)) arguments.(t))
    | V.Rank (k, among) ->
        Printf.printf "let #%d = kth_smallest([%s], %d)\n" t (joined ", " shown among) (Z.to_int k)
    | V.Var | V.Affine _ -> ());
  Printf.printf "%s %s\n" (if problem.maximize then "maximize" else "minimize")
    (shown problem.objective);
  problem.constraints |> List.iteri (fun k (i, r) ->
    Printf.printf "constraint %d: %s %s\n" k (shown i) (relation r));
  List.iter (fun (claim, _) -> Printf.printf "valid: %s\n" (sentence claim)) claims
