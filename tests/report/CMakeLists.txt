glv_add_test(report-properties SOURCES test_properties.c sentences.c count_sentences.c lock_sentences.c value_sentences.c
             LIBRARIES test_support glv_check)
glv_add_test(report-limits SOURCES test_limits.c LIBRARIES glv_check)
glv_add_script_test(report-anomalies test_anomalies.py)
glv_add_script_test(report-corpus test_corpus.py LABELS release-only)
glv_add_script_test(report-page test_page.py LABELS release-only)
