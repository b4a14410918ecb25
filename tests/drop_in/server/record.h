/* Makes a test build of the library as it ships. dict.c is compiled with `-include record.h`, and then on
 * x86-64 each prefetch instruction stores its address at `next_prefetch` instead, and changes no flag. */
#ifdef __x86_64__
__asm__(".macro prefetcht0 address:vararg\n"
        "movq %rax, saved_registers(%rip)\n"
        "leaq \\address, %rax\n"
        "movq %rcx, saved_registers+8(%rip)\n"
        "movq next_prefetch(%rip), %rcx\n"
        "movq %rax, (%rcx)\n"
        "leaq 8(%rcx), %rcx\n"
        "movq %rcx, next_prefetch(%rip)\n"
        "movq saved_registers(%rip), %rax\n"
        "movq saved_registers+8(%rip), %rcx\n"
        ".endm\n"
        ".lcomm saved_registers, 16\n");
#endif
