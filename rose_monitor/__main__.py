from rose_monitor.cli import main

main(prog_name="rose")
