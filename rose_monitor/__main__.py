from rose_monitor.cli import run

run()
