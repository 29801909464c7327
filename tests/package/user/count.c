/* Uses the data types alone. Prints what a second view reads before and after the first one merges. */
#include <glv/counter.h>
#include <stdio.h>

int main(void)
{
    glv_counter *counter = glv_counter_create(NULL);
    glv_counter_view *writer = glv_counter_attach(counter);
    glv_counter_view *reader = glv_counter_attach(counter);
    glv_counter_inc(writer, 42);
    printf("%d ", (int)glv_counter_strong_value(reader));
    glv_counter_detach(writer);
    printf("%d\n", (int)glv_counter_strong_value(reader));
    glv_counter_detach(reader);
    glv_counter_destroy(counter);
    return 0;
}
