/* What Windows 10 has and Wine 8 lacks: one library for each name that may be defined. See wine.py. */

#define EXPORT __declspec(dllexport)
#define FAILS(name) EXPORT void *name(void) { return 0; }

#ifdef BCRYPTPRIMITIVES
unsigned char SystemFunction036(void *buffer, unsigned long size); /* RtlGenRandom */
EXPORT int ProcessPrng(void *buffer, unsigned long long size) { return SystemFunction036(buffer, size); }
#endif

#ifdef ICUUC
/* Qt asks for converters of rare text encodings. */
EXPORT void *ucnv_open(const char *name, int *status) { *status = 1; return 0; }
FAILS(ucnv_close) FAILS(UCNV_FROM_U_CALLBACK_SUBSTITUTE) FAILS(UCNV_TO_U_CALLBACK_SUBSTITUTE) FAILS(ucnv_reset)
FAILS(ucnv_getMaxCharSize) FAILS(ucnv_getName) FAILS(ucnv_getToUCallBack) FAILS(ucnv_getFromUCallBack)
FAILS(ucnv_setToUCallBack) FAILS(ucnv_setFromUCallBack) FAILS(ucnv_cbToUWriteUChars) FAILS(ucnv_toUnicode)
FAILS(ucnv_cbFromUWriteUChars) FAILS(ucnv_toUCountPending) FAILS(ucnv_fromUCountPending) FAILS(ucnv_getStandardName)
FAILS(ucnv_getAvailableName) FAILS(ucnv_countAvailable) FAILS(ucnv_fromUnicode)
#endif

#ifdef MSCMS
/* Qt asks for the screen's colour profile. */
FAILS(GetColorProfileFromHandle) FAILS(CloseColorProfile) FAILS(WcsCreateIccProfile) FAILS(OpenColorProfileW)
#endif
