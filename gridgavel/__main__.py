from gridgavel.cli import main

main()
