fn main() -> std::process::ExitCode {
    bromwich::command_line()
}
