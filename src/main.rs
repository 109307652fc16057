fn main() -> std::process::ExitCode {
    obspure::command_line()
}
