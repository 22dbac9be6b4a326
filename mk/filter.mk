.PHONY: test-filter-long test-filter-sqlite bench-filter-tables

test-filter-long: ## Run the deepest filters on the full-size ring (several minutes)
	QUINTET_LONG=1 go test ./filtervm -run TestDeepestJob -timeout 1h -v

test-filter-sqlite: ## Hold random encrypted queries to the answers of the sqlite3 program
	QUINTET_LONG=1 go test ./filtervm -run TestRandomQuestionsAgainstSQLite -count=1 -v

bench-filter-tables: ## Time groups against one count, growth with the rows, and jobs against their gas
	go test ./filtervm -run '^$$' -bench 'Groups|Rows' -benchtime 1x -cpu 1
	go test ./internal/gastool/bench -run '^$$' -bench TableJobs -benchtime 1x -cpu 1
