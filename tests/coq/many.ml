(* The verified checker on many files, as starting a process costs more than checking a mutant.
   Reads a line with a length and then that many bytes. Writes any report, then the exit status. *)

let status content =
  try
    let certificate = Reader.certificate (Json.parse content) in
    match Verified.check certificate.name_of certificate.problem certificate.claims with
    | Valid model -> Report.print certificate model; 0
    | Rejected _ -> 1
    | Unordered -> 2
  with Json.Malformed _ -> 2

let () =
  try
    while true do
      let content = really_input_string stdin (read_int ()) in
      Printf.printf "%d\n%!" (status content)
    done
  with End_of_file -> ()
